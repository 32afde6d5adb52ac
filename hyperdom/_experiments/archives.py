"""Taking one member out of a tar or zip archive."""

import lzma
import shutil
import tarfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from hyperdom._atomic import atomic_writer
from hyperdom._experiments.download import Unavailable


def extract_member(archive: Path, member: str, target: Path) -> None:
    """Copy the file whose path ends in `member` to `target`. The archive chooses no path."""
    try:
        if zipfile.is_zipfile(archive):
            with zipfile.ZipFile(archive) as zipped:
                names = [entry.filename for entry in zipped.infolist() if not entry.is_dir()]
                _save(zipped.open(_only_match(names, member)), target)
        else:
            with tarfile.open(archive) as tar:
                names = [entry.name for entry in tar if entry.isfile()]
                stream = tar.extractfile(_only_match(names, member))
                assert stream is not None
                _save(stream, target)
    except (EOFError, OSError, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error):
        raise Unavailable("not a whole tar or zip archive") from None


def _only_match(names: list[str], member: str) -> str:
    ending = PurePosixPath(member).parts
    matches = [name for name in names if PurePosixPath(name).parts[-len(ending) :] == ending]
    if len(matches) != 1:
        raise Unavailable(f"the archive has {len(matches) or 'no'} files called {member}")
    return matches[0]


def _save(stream: IO[bytes], target: Path) -> None:
    with stream, atomic_writer(target) as output:
        shutil.copyfileobj(stream, output)
