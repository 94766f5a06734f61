"""What the kernels need from numba: caching, shared state and SIMD lanes."""
