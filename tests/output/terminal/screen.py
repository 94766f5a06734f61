"""The command on a real pseudo-terminal, with its screen emulated."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import termios

import psutil
import pyte

from tests.helpers import UNDRAWN, environment, wait_for

ENTER_SCREEN, LEAVE_SCREEN = b"\x1b[?1049h", b"\x1b[?1049l"


class Terminal:
    def __init__(self, folder, *args, size=(80, 24), **variables):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self.output = b""
        plain = {"TERM": "xterm-256color", "CI": None, "COLUMNS": None, "LINES": None}
        self.process = subprocess.Popen(
            [*UNDRAWN, *map(str, args)],
            cwd=folder,
            env=environment(**plain | variables),
            preexec_fn=lambda: os.login_tty(slave),
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def read(self):
        while select.select([self.master], [], [], 0.02)[0]:
            try:
                data = os.read(self.master, 65536)
            except OSError:
                data = b""
            if not data:
                break
            self.output += data
            # pyte has no alternate screen; leaving it shows a blank one.
            self._stream.feed(data.replace(LEAVE_SCREEN, b"\x1b[2J\x1b[H"))
        return "\n".join(self.screen.display)

    def wait_to_show(self, *texts):
        def shown():
            screen = self.read()
            return all(text in screen for text in texts) and screen

        return wait_for(shown)

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def interrupt(self):
        os.write(self.master, b"\x03")

    def finish(self):
        wait_for(lambda: self.read() and self.process.poll() is not None)
        return self.process.returncode, self.read()
