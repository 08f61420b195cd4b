"""The stack size of every thread that may compile a kernel."""

import threading

# A QThread has 512 KiB on macOS, and one function of LLVM's ARM back end takes nearly all of that.
STACK_BYTES = 16 * 2**20


def enlarge_stacks() -> None:
    """Give a stack of STACK_BYTES to each Python thread that starts from now on."""
    threading.stack_size(STACK_BYTES)
