"""Two ways to run the IR, which agree to the bit: as machine code made by LLVM, and in NumPy."""
