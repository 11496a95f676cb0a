"""Everything that needs numba. `compiled.py` imports it when a kernel first needs machine code.

`dispatch` hands kernels to numba. The other modules shorten numba's work, and change no result.
`pipeline` joins them: `linking` optimises a kernel only once, `lowering` generates less code for
it, and `structs` passes its named tuples by pointer.
"""
