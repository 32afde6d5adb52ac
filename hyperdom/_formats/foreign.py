"""Files that no reader takes: web pages, and those that only their own library can open safely."""

import re
from pathlib import PurePath

_SAVED = "numpy.save('data.npy', {})"
_TORCH = _SAVED.format("torch.load({0!r}, weights_only=True).detach().float().numpy()")
_PICKLE = _SAVED.format("pickle.load(open({0!r}, 'rb'))")
_ANNDATA = _SAVED.format("anndata.read_h5ad({0!r}).obsm['X_pca']")
_HDF5 = _SAVED.format("h5py.File({0!r})[NAME][:]")
_BIOM = _SAVED.format("biom.load_table({0!r}).matrix_data.T.toarray()")
_HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
# A zip archive that starts with data.pkl, or the pickle of PyTorch's magic number.
_TORCH_START = re.compile(rb"(?s)PK\x03\x04.{26}[^\0/]{0,255}/data\.pkl|\x80\x02\x8a\nl\xfc\x9cF")
_PICKLE_START = re.compile(rb"\x80[\x02\x03][]}(c)X]|\x80[\x04\x05]\x95")


def foreign_cause(name: str, head: bytes) -> str | None:
    """Why a file that starts so is not read."""
    path = PurePath(name)
    if head.startswith(_HDF5_MAGIC):
        by_suffix = {".h5ad": ("AnnData's .h5ad", _ANNDATA), ".biom": ("a BIOM table", _BIOM)}
        kind, code = by_suffix.get(path.suffix.lower(), ("HDF5", _HDF5))
    elif _TORCH_START.match(head):
        kind, code = "PyTorch's .pt, a pickle", _TORCH
    elif _PICKLE_START.match(head) or path.suffix.lower() in (".pkl", ".pickle"):
        kind, code = "a pickle, and opening one can run any code", _PICKLE
    else:
        return None
    advice = "pass the loaded object to hyperdom.hyperbolicity, or convert it in Python"
    return f"this is {kind}, so it is not read; {advice}: {code.format(path.name)}"


def looks_like_html(data: bytes) -> bool:
    head = data[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    marks = (b"<!doctype html", b"<html", b"<head", b"<body")
    return head.startswith(b"<") and any(mark in head for mark in marks)
