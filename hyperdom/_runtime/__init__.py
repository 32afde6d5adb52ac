"""What the rest runs on: compiling, SIMD, threads and limits, the machine, whole files."""
