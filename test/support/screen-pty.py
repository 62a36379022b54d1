"""Runs a command on a pseudo-terminal: standard input is typed into it, and what it shows goes to standard output.

Lines on descriptor 3 control the terminal: `size COLUMNS ROWS`, `rate BYTES_A_SECOND` (0 stops reading), `hang-up`.
The exit status is the command's, or 128 plus the signal that ended it.
"""
import fcntl
import os
import pty
import select
import struct
import sys
import termios
import time

CONTROL = 3


def resize(descriptor, columns, rows):
    fcntl.ioctl(descriptor, termios.TIOCSWINSZ, struct.pack("HHHH", int(rows), int(columns), 0, 0))


def relay(terminal):
    rate = None
    while True:
        ready, _, _ = select.select([0, CONTROL] + ([] if rate == 0 else [terminal]), [], [])
        if CONTROL in ready:
            for line in (os.read(CONTROL, 4096) or b"hang-up").decode().splitlines():
                command, *values = line.split()
                if command == "hang-up":
                    return
                if command == "size":
                    resize(terminal, *values)
                else:
                    rate = int(values[0])
        elif 0 in ready:
            typed = os.read(0, 4096)
            if not typed:
                return
            os.write(terminal, typed)
        else:
            shown = os.read(terminal, max(1, rate // 50) if rate else 65536)
            if not shown:
                return
            sys.stdout.buffer.write(shown)
            sys.stdout.buffer.flush()
            if rate:
                time.sleep(len(shown) / rate)


child, master = pty.fork()
if child == 0:
    os.close(CONTROL)
    resize(0, sys.argv[1], sys.argv[2])
    os.execvp(sys.argv[3], sys.argv[3:])
os.write(CONTROL, f"{child}\n".encode())
try:
    relay(master)
except OSError:
    pass  # Linux reports the command's end as an I/O error.
os.close(master)
status = os.waitpid(child, 0)[1]
sys.exit(os.WEXITSTATUS(status) if os.WIFEXITED(status) else 128 + os.WTERMSIG(status))
