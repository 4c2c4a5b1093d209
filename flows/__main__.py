"""Where the `krplan` command starts."""

import signal


def main() -> None:
    # While the command loads or exits there is nothing to undo, so Ctrl-C just ends it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from flows import cli

    cli.main()


if __name__ == "__main__":
    main()
