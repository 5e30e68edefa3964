"""How the library's loops are compiled.

Numba's cache looks only at a loop's own file. After changing an option here, delete the
``__pycache__`` folders.
"""

from numba import njit

#: The usual choice: arithmetic in the order written, and NumPy's rules for dividing by zero.
compiled = njit(cache=True, nogil=True, error_model="numpy")
#: For a few lines that are called from inside a hot loop.
inlined = njit(inline="always", error_model="numpy")
#: Sums and products may be regrouped for vector instructions. Infinities and NaN survive.
regrouped = njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})
#: For a recursion. Regrouping would lengthen the chain of operations that each step waits for.
recursion = njit(cache=True, error_model="numpy", fastmath={"contract"})
