# Contiguous arrays as the kernels see them. A NumPy array of any other type is refused.
ctypedef unsigned char[::1] Bools
ctypedef int[::1] Int32s
ctypedef long[::1] Int64s
ctypedef int[:, ::1] Int32Matrix
ctypedef long[:, ::1] Int64Matrix
