"""The graphics devices that EGL offers on Linux, and which of them drives a display."""

import ctypes
import os
from pathlib import Path
from typing import NamedTuple

DEVICE_VARIABLE = "GLCONTEXT_DEVICE_INDEX"  # glcontext reads it
EGL_EXTENSIONS, EGL_DRM_DEVICE_FILE = 0x3055, 0x3233
MOST_DEVICES = 32
KERNEL_DEVICES = Path("/sys/class/drm")


class Device(NamedTuple):
    number: int  # its place in EGL's list
    file: str | None  # such as /dev/dri/card0
    software: bool
    drives_display: bool

    @property
    def description(self) -> str:
        name = "software" if self.software else self.file or "a graphics card"
        return f"{name}, which drives the display" if self.drives_display else name


def drives_display(file: str, kernel_devices: Path = KERNEL_DEVICES) -> bool:
    """Whether one of the card's connectors is in use. The kernel tells, so no display has to be opened."""
    try:
        states = kernel_devices.glob(f"{Path(file).name}-*/enabled")
        return any(state.read_text(encoding="ascii").strip() == "enabled" for state in states)
    except OSError:
        return False


def list_devices() -> list[Device]:
    """List the devices in EGL's order. The list is empty where there is no EGL, or it cannot list them."""
    try:
        address_of = ctypes.CDLL("libEGL.so.1").eglGetProcAddress
    except OSError:
        return []
    address_of.restype, address_of.argtypes = ctypes.c_void_p, [ctypes.c_char_p]
    listing, naming = address_of(b"eglQueryDevicesEXT"), address_of(b"eglQueryDeviceStringEXT")
    if not (listing and naming):
        return []
    query_devices = ctypes.CFUNCTYPE(ctypes.c_uint, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(listing)
    query_string = ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int)(naming)

    handles, count = (ctypes.c_void_p * MOST_DEVICES)(), ctypes.c_int()
    query_devices(MOST_DEVICES, handles, ctypes.byref(count))
    devices = []
    for number, handle in enumerate(handles[: count.value]):
        extensions = (query_string(handle, EGL_EXTENSIONS) or b"").split()
        named = query_string(handle, EGL_DRM_DEVICE_FILE) if b"EGL_EXT_device_drm" in extensions else None
        file = os.fsdecode(named) if named else None
        software = b"EGL_MESA_device_software" in extensions
        devices.append(Device(number, file, software, drives_display=bool(file and drives_display(file))))
    return devices


def by_preference(devices: list[Device]) -> list[Device]:
    """Put the card that drives the display first and software last, unless Mesa is told to use software."""
    wants_software = os.environ.get("LIBGL_ALWAYS_SOFTWARE", "").lower() in ("1", "true", "yes", "y")
    return sorted(devices, key=lambda device: (device.software != wants_software, not device.drives_display))
