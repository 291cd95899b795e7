"""Makes Ctrl-C and `kill` end the program at once, whatever it is computing."""

import os
import signal
import time
from collections.abc import Callable
from functools import partial
from types import FrameType

from bglamtool._kernels import deadline
from bglamtool.core.threads import start_daemon
from bglamtool.io.temporary import remove_scratch

# Python gets this long to unwind by itself. Inside a library's long call it cannot.
_SECONDS_OF_GRACE = 0.4
# If a call keeps the GIL, not even the watcher runs. Scratch files then stay, as after a kill.
_SECONDS_AT_MOST = 0.7


def stop_promptly() -> None:
    def terminate(number: int, frame: FrameType | None) -> None:
        raise SystemExit(128 + number)

    signal.signal(signal.SIGTERM, terminate)
    deadline.exit_after_signal(_SECONDS_AT_MOST)
    receive = _signal_numbers()

    def watch() -> None:
        while (number := receive(1)[0]) not in (signal.SIGINT, signal.SIGTERM):
            continue
        time.sleep(_SECONDS_OF_GRACE)
        deadline.lift()
        remove_scratch()
        os._exit(128 + number)

    start_daemon(watch)


def _signal_numbers() -> Callable[[int], bytes]:
    """Reads them as they arrive. Only Windows needs sockets, which are slow to import."""
    if os.name == "nt":
        import socket

        receiver, sender = socket.socketpair()
        sender.setblocking(False)
        signal.set_wakeup_fd(sender.detach())
        return receiver.recv
    source, sink = os.pipe()
    os.set_blocking(sink, False)
    signal.set_wakeup_fd(sink)
    return partial(os.read, source)
