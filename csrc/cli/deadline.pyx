"""The last resort of Ctrl-C, for a library's call that keeps the GIL. On Windows it does nothing."""

cdef extern from "deadline.h":
    void set_deadline(long microseconds)
    void lift_deadline()


def exit_after_signal(double seconds):
    """From now on, the process ends `seconds` after SIGINT or SIGTERM. Set Python's handlers first."""
    set_deadline(<long> (seconds * 1e6))


def lift():
    """For a caller that is ending the process itself."""
    lift_deadline()
