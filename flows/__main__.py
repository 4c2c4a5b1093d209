"""Where the `krplan` command starts."""

import gc
import signal


def main() -> None:
    # While the command loads or exits there is nothing to undo, so Ctrl-C just ends it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from flows import cli

    try:
        cli.main()
    finally:
        # Or the exit would search all that the libraries have made for garbage, for 0.3 s.
        gc.freeze()


if __name__ == "__main__":
    main()
