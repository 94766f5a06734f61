# yaml-language-server: $schema=../scenario.schema.json
# The DeepRMSA benchmark, as in Doherty et al., "Reinforcement learning for dynamic resource
# allocation in optical networks: hype or hope?" (arXiv:2502.12804).
# Loads are true Erlangs, 0.687 of DeepRMSA's: its 250 is 172 here, and its 600 is 412.
description: The DeepRMSA benchmark
slots: 100
guard: 1
lightpaths: unidirectional
modulations: deeprmsa
traffic:
  gbps: {from: 25, to: 100, step: 1}
algorithms: [ksp-ff, ff-ksp]
baseline: ksp-ff
requests: 1_000_000
engine: compiled
vary:
  - description: NSFNET     # nsfnet_deeprmsa_directed.json
    traffic.loads: [110, 130, 150, 172]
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
  - description: COST239     # cost239_deeprmsa_directed.json
    traffic.loads: [260, 305, 350, 412]
    topology:
      links: [
        {between: [1, 2], km: 900}, {between: [1, 3], km: 780}, {between: [1, 4], km: 1100},
        {between: [1, 8], km: 2620}, {between: [2, 3], km: 600}, {between: [2, 5], km: 800},
        {between: [2, 6], km: 1200}, {between: [2, 7], km: 1640}, {between: [2, 9], km: 2180},
        {between: [3, 4], km: 420}, {between: [3, 5], km: 440}, {between: [3, 7], km: 1860},
        {between: [4, 5], km: 780}, {between: [4, 8], km: 1520}, {between: [4, 9], km: 1320},
        {between: [5, 6], km: 700}, {between: [5, 10], km: 1460}, {between: [6, 7], km: 640},
        {between: [6, 10], km: 1130}, {between: [6, 11], km: 1460}, {between: [7, 11], km: 1640},
        {between: [8, 9], km: 780}, {between: [8, 10], km: 1480}, {between: [9, 10], km: 680},
        {between: [9, 11], km: 1320}, {between: [10, 11], km: 640}]
  - description: USNET     # usnet_gcnrnn_directed.json
    traffic.loads: [210, 240, 270, 330]
    topology:
      links: [
        {between: [1, 2], km: 252}, {between: [1, 6], km: 364}, {between: [2, 3], km: 216},
        {between: [2, 6], km: 360}, {between: [3, 4], km: 276}, {between: [3, 5], km: 432},
        {between: [3, 7], km: 304}, {between: [4, 5], km: 220}, {between: [4, 7], km: 280},
        {between: [5, 8], km: 368}, {between: [6, 7], km: 292}, {between: [6, 9], km: 360},
        {between: [6, 11], km: 572}, {between: [7, 8], km: 464}, {between: [7, 9], km: 328},
        {between: [8, 10], km: 272}, {between: [9, 10], km: 440}, {between: [9, 11], km: 364},
        {between: [9, 12], km: 320}, {between: [10, 13], km: 320}, {between: [10, 14], km: 268},
        {between: [11, 12], km: 288}, {between: [11, 15], km: 344}, {between: [11, 19], km: 648},
        {between: [12, 13], km: 236}, {between: [12, 16], km: 280}, {between: [13, 14], km: 244},
        {between: [13, 17], km: 332}, {between: [14, 18], km: 388}, {between: [15, 16], km: 228},
        {between: [15, 20], km: 272}, {between: [16, 17], km: 224}, {between: [16, 21], km: 288},
        {between: [16, 22], km: 272}, {between: [17, 18], km: 280}, {between: [17, 22], km: 168},
        {between: [17, 23], km: 364}, {between: [18, 24], km: 280}, {between: [19, 20], km: 188},
        {between: [20, 21], km: 216}, {between: [21, 22], km: 164}, {between: [22, 23], km: 260},
        {between: [23, 24], km: 180}]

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
