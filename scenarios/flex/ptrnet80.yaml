# yaml-language-server: $schema=../scenario.schema.json
# The PtrNet-80 benchmark, as in Doherty et al., "Reinforcement learning for dynamic resource
# allocation in optical networks: hype or hope?" (arXiv:2502.12804).
description: The PtrNet-80 benchmark
slots: 80
lightpaths: bidirectional
traffic:
  classes:
    - {slots: 1, share: 70}
    - {slots: 2, share: 15}
    - {slots: 3, share: 10}
    - {slots: 4, share: 5}
algorithms: [ksp-ff, ff-ksp]
baseline: ksp-ff
requests: 1_000_000
engine: compiled
vary:
  - description: NSFNET     # nsfnet_deeprmsa_undirected.json
    traffic.loads: [160, 200, 240, 260]
    topology:
      links: [
        {between: [1, 2], km: 1050}, {between: [1, 3], km: 1500}, {between: [1, 8], km: 2400},
        {between: [2, 3], km: 600}, {between: [2, 4], km: 750}, {between: [3, 6], km: 1800},
        {between: [4, 5], km: 600}, {between: [4, 11], km: 1950}, {between: [5, 6], km: 1200},
        {between: [5, 7], km: 600}, {between: [6, 10], km: 1050}, {between: [6, 14], km: 1800},
        {between: [7, 8], km: 750}, {between: [7, 10], km: 1350}, {between: [8, 9], km: 750},
        {between: [9, 10], km: 750}, {between: [9, 12], km: 300}, {between: [9, 13], km: 300},
        {between: [11, 12], km: 600}, {between: [11, 13], km: 750}, {between: [12, 14], km: 300},
        {between: [13, 14], km: 150}]
  - description: COST239     # cost239_ptrnet_real_undirected.json
    traffic.loads: [190, 280, 370, 460]
    topology:
      links: [
        {between: [1, 2], km: 1310}, {between: [1, 3], km: 760}, {between: [1, 4], km: 390},
        {between: [1, 7], km: 740}, {between: [2, 3], km: 550}, {between: [2, 5], km: 390},
        {between: [2, 8], km: 450}, {between: [3, 4], km: 660}, {between: [3, 5], km: 210},
        {between: [3, 6], km: 390}, {between: [4, 7], km: 340}, {between: [4, 8], km: 1090},
        {between: [4, 10], km: 660}, {between: [5, 6], km: 294}, {between: [5, 8], km: 220},
        {between: [5, 11], km: 900}, {between: [6, 7], km: 350}, {between: [6, 8], km: 730},
        {between: [6, 9], km: 350}, {between: [7, 9], km: 560}, {between: [7, 10], km: 320},
        {between: [8, 9], km: 600}, {between: [8, 11], km: 820}, {between: [9, 10], km: 730},
        {between: [9, 11], km: 320}, {between: [10, 11], km: 820}]
  - description: USNET     # usnet_ptrnet_undirected.json
    traffic.loads: [190, 215, 240, 270]
    topology:
      links: [
        {between: [1, 2], km: 800}, {between: [1, 6], km: 1000}, {between: [2, 3], km: 1100},
        {between: [2, 6], km: 950}, {between: [3, 4], km: 250}, {between: [3, 5], km: 1000},
        {between: [3, 7], km: 1000}, {between: [4, 5], km: 800}, {between: [4, 7], km: 850},
        {between: [5, 8], km: 1200}, {between: [6, 7], km: 1000}, {between: [6, 9], km: 1200},
        {between: [6, 11], km: 1900}, {between: [7, 8], km: 1150}, {between: [7, 9], km: 1000},
        {between: [8, 10], km: 900}, {between: [9, 10], km: 1000}, {between: [9, 11], km: 1400},
        {between: [9, 12], km: 1000}, {between: [10, 13], km: 950}, {between: [10, 14], km: 850},
        {between: [11, 12], km: 900}, {between: [11, 15], km: 1300}, {between: [11, 19], km: 2800},
        {between: [12, 13], km: 1000}, {between: [12, 16], km: 1100}, {between: [13, 14], km: 650},
        {between: [13, 17], km: 1100}, {between: [14, 18], km: 1200}, {between: [15, 16], km: 800},
        {between: [15, 20], km: 1300}, {between: [16, 17], km: 1000}, {between: [16, 21], km: 1000},
        {between: [16, 22], km: 800}, {between: [17, 18], km: 800}, {between: [17, 22], km: 850},
        {between: [17, 23], km: 1000}, {between: [18, 24], km: 900}, {between: [19, 20], km: 700},
        {between: [20, 21], km: 700}, {between: [21, 22], km: 300}, {between: [22, 23], km: 600},
        {between: [23, 24], km: 900}]

# The links and lengths are from XLRON (github.com/micdoh/XLRON, commit 158ef03), under this licence:
#
# MIT License
#
# Copyright (c) 2023 Michael Doherty
#
# Permission is hereby granted, free of charge, to any person obtaining a copy
# of this software and associated documentation files (the "Software"), to deal
# in the Software without restriction, including without limitation the rights
# to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
# copies of the Software, and to permit persons to whom the Software is
# furnished to do so, subject to the following conditions:
#
# The above copyright notice and this permission notice shall be included in all
# copies or substantial portions of the Software.
#
# THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
# IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
# FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
# AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
# LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
# OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE
# SOFTWARE.
