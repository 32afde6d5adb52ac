"""Files that no reader takes: web pages, and pickles, which can run any code."""

import re
from pathlib import PurePath

# A zip archive that starts with data.pkl, or the pickle of PyTorch's magic number.
_TORCH = re.compile(rb"(?s)PK\x03\x04.{26}[^\0/]{0,255}/data\.pkl|\x80\x02\x8a\nl\xfc\x9cF")
_PICKLE = re.compile(rb"\x80[\x02\x03][]}(c)X]|\x80[\x04\x05]\x95")


def foreign_cause(name: str, head: bytes) -> str | None:
    """Why a file that starts so is not read."""
    path = PurePath(name)
    if _TORCH.match(head):
        code = f"torch.load({path.name!r}, weights_only=True).detach().float().numpy()"
    elif _PICKLE.match(head) or path.suffix.lower() in (".pkl", ".pickle"):
        code = f"pickle.load(open({path.name!r}, 'rb'))"
    else:
        return "this is an HTML page, not data" if looks_like_html(head) else None
    advice = f"pass the loaded object, or convert it in Python: numpy.save('data.npy', {code})"
    return f"this is a pickle, and opening one can run any code; {advice}"


def looks_like_html(data: bytes) -> bool:
    head = data[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    marks = (b"<!doctype html", b"<html", b"<head", b"<body")
    return head.startswith(b"<") and any(mark in head for mark in marks)
