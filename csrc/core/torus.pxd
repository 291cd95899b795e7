# Coordinates on an image whose opposite borders meet.


cdef inline Py_ssize_t wrapped(Py_ssize_t index, Py_ssize_t size) noexcept nogil:
    if 0 <= index < size:
        return index
    return (index % size + size) % size
