"""Writes traces as apitrace does, with any calls at all."""

import struct

from cramjam import snappy

COLOR_BUFFER_BIT, TRIANGLES, FLOAT, UNSIGNED_BYTE, RGBA, TEXTURE_2D = 0x4000, 4, 0x1406, 0x1401, 0x1908, 0x0DE1
SIDE = 16
OPENINGS = {
    "glX": [("glXCreateContext", (1, None, None, 1), 7), ("glXMakeCurrent", (1, 2, 7), 1)],
    "egl": [
        ("eglBindAPI", (0x30A2,), 1),
        ("eglCreateContext", (1, 3, None, []), 7),
        ("eglMakeCurrent", (1, 2, 2, 7), 1),
    ],
    "wgl": [("wglCreateContext", (2,), 7), ("wglMakeCurrent", (2, 7), 1)],
}


def number(value):
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + number(value >> 7)


def text(content):
    return number(len(content)) + content


def encoded(value):
    if value is None:
        return b"\0"
    if isinstance(value, int):
        return (b"\3" if value < 0 else b"\4") + number(abs(value))
    if isinstance(value, float):
        return b"\5" + struct.pack("<f", value)
    if isinstance(value, bytes):
        return b"\x08" + text(value)
    return b"\x0b" + number(len(value)) + b"".join(map(encoded, value))


def stream_of(calls):
    """Each call is a name, its arguments and perhaps its result."""
    pieces, known = [b"\6\6\0"], {}
    for count, (name, arguments, *result) in enumerate(calls):
        pieces.append(b"\0\0" + number(known.get(name, len(known))))
        if name not in known:
            known[name] = len(known)
            pieces.append(text(name.encode()) + number(len(arguments)) + text(b"dpy") * len(arguments))
        pieces += [b"\1" + number(place) + encoded(each) for place, each in enumerate(arguments)]
        pieces.append(b"\0\1" + number(count) + b"".join(b"\2" + encoded(each) for each in result) + b"\0")
    return b"".join(pieces)


def packed(stream, chunk=2**20):
    chunks = (bytes(snappy.compress_raw(stream[at : at + chunk])) for at in range(0, len(stream), chunk))
    return b"at" + b"".join(struct.pack("<I", len(each)) + each for each in chunks)


def calls_of(frames, system="glX"):
    """Give a whole program's calls. Each frame is cleared to the red of its number, and has some calls of its own."""
    calls = [*OPENINGS[system], ("glViewport", (0, 0, SIDE, SIDE))]
    for count, own in enumerate(frames, 1):
        calls += [("glClearColor", (count / 255, 0.0, 0.0, 1.0)), ("glClear", (COLOR_BUFFER_BIT,)), *own]
        calls.append((f"{system}SwapBuffers", (1, 2)))
    return calls


def trace_of(folder, frames, system="glX"):
    (file := folder / "game.trace").write_bytes(packed(stream_of(calls_of(frames, system))))
    return file
