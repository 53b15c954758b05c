"""The installer runs this on its shortcut, to give it the identity that the window has.

Without it, "Pin to taskbar" on the window would pin a bare Python.
"""

import ctypes
import sys
from ctypes import POINTER, WINFUNCTYPE, byref, c_ulonglong, c_void_p, c_wchar_p
from uuid import UUID

from ellipsoid_gui.views.desktop import IDENTITY

_PROPERTY_STORE = UUID("886d8eeb-8cf2-4446-8d02-cdba1dbdcf99").bytes_le
_IDENTITY_KEY = UUID("9f4c2855-9f79-4b39-a8d0-e1d42de1d5f3").bytes_le + (5).to_bytes(4, "little")
_READ_AND_WRITE, _TEXT = 2, 31
_RELEASE, _SET_VALUE, _COMMIT = 2, 6, 7  # places among the methods of IPropertyStore


class _Variant(ctypes.Structure):
    _fields_ = (("kind", c_ulonglong), ("text", c_wchar_p), ("unused", c_void_p))


def main(shortcut: str) -> None:
    ctypes.oledll.ole32.CoInitialize(None)
    store = c_void_p()
    ctypes.oledll.shell32.SHGetPropertyStoreFromParsingName(
        shortcut, None, _READ_AND_WRITE, _PROPERTY_STORE, byref(store)
    )
    methods = ctypes.cast(store, POINTER(POINTER(c_void_p)))[0]

    def call(place: int, *arguments: object) -> None:
        kind = WINFUNCTYPE(ctypes.HRESULT, *[c_void_p] * (1 + len(arguments)))
        kind(methods[place])(store, *arguments)

    call(_SET_VALUE, _IDENTITY_KEY, byref(_Variant(_TEXT, IDENTITY)))
    call(_COMMIT)
    call(_RELEASE)


if __name__ == "__main__":
    main(sys.argv[1])
