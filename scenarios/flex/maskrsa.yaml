# yaml-language-server: $schema=../scenario.schema.json
# The MaskRSA benchmark, as in Doherty et al., "Reinforcement learning for dynamic resource
# allocation in optical networks: hype or hope?" (arXiv:2502.12804).
description: The MaskRSA benchmark
slots: 80
lightpaths: bidirectional
modulations: deeprmsa
traffic:
  gbps: {from: 25, to: 50, step: 1}
algorithms: [ksp-ff, ff-ksp]
baseline: ksp-ff
requests: 1_000_000
engine: compiled
vary:
  - description: NSFNET     # nsfnet_deeprmsa_undirected.json
    traffic.loads: [100, 120, 140, 160]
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
  - description: JPN48     # jpn48_undirected.json
    traffic.loads: [120, 140, 160, 200]
    topology:
      links: [
        {between: [0, 1], km: 476}, {between: [0, 2], km: 409}, {between: [1, 2], km: 178},
        {between: [1, 4], km: 181}, {between: [2, 3], km: 183}, {between: [2, 4], km: 127},
        {between: [3, 5], km: 61}, {between: [3, 6], km: 79}, {between: [3, 7], km: 245},
        {between: [4, 5], km: 211}, {between: [4, 15], km: 273}, {between: [5, 15], km: 187},
        {between: [6, 8], km: 163}, {between: [6, 15], km: 180}, {between: [7, 8], km: 95},
        {between: [7, 10], km: 117}, {between: [7, 11], km: 127}, {between: [8, 9], km: 106},
        {between: [8, 10], km: 79}, {between: [9, 10], km: 74}, {between: [9, 13], km: 96},
        {between: [9, 15], km: 228}, {between: [9, 20], km: 117}, {between: [10, 11], km: 66},
        {between: [10, 12], km: 30}, {between: [11, 12], km: 39}, {between: [12, 13], km: 47},
        {between: [12, 14], km: 28}, {between: [13, 14], km: 36}, {between: [13, 19], km: 86},
        {between: [14, 22], km: 151}, {between: [15, 16], km: 254}, {between: [15, 20], km: 211},
        {between: [16, 17], km: 59}, {between: [16, 20], km: 192}, {between: [17, 18], km: 76},
        {between: [18, 26], km: 148}, {between: [19, 20], km: 164}, {between: [19, 22], km: 122},
        {between: [19, 23], km: 262}, {between: [20, 23], km: 250}, {between: [21, 23], km: 30},
        {between: [21, 25], km: 107}, {between: [22, 23], km: 185}, {between: [23, 24], km: 66},
        {between: [24, 25], km: 84}, {between: [24, 29], km: 89}, {between: [24, 30], km: 365},
        {between: [25, 26], km: 10}, {between: [26, 27], km: 39}, {between: [26, 28], km: 77},
        {between: [26, 29], km: 41}, {between: [26, 31], km: 253}, {between: [27, 28], km: 36},
        {between: [27, 29], km: 52}, {between: [27, 30], km: 76}, {between: [28, 33], km: 143},
        {between: [30, 36], km: 65}, {between: [31, 32], km: 121}, {between: [31, 33], km: 141},
        {between: [32, 35], km: 256}, {between: [33, 34], km: 161}, {between: [33, 37], km: 71},
        {between: [34, 35], km: 132}, {between: [34, 38], km: 66}, {between: [35, 40], km: 147},
        {between: [36, 37], km: 74}, {between: [36, 39], km: 156}, {between: [37, 38], km: 194},
        {between: [37, 39], km: 159}, {between: [38, 39], km: 251}, {between: [38, 44], km: 166},
        {between: [40, 41], km: 53}, {between: [40, 43], km: 118}, {between: [40, 44], km: 198},
        {between: [41, 42], km: 100}, {between: [42, 47], km: 758}, {between: [43, 44], km: 148},
        {between: [43, 46], km: 170}, {between: [44, 45], km: 207}, {between: [45, 46], km: 125},
        {between: [46, 47], km: 673}]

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
