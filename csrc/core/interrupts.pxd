# Lets Ctrl-C through a long kernel call.

from cpython.exc cimport PyErr_CheckSignals


cdef inline int check_interrupt() except -1 nogil:
    with gil:
        return PyErr_CheckSignals()
