"""Zip files (also xlsx and KMZ), measured before anything is unpacked, and unpacked only into memory."""

import io
import zipfile
import zlib

from biocontrol.errors import InputError
from biocontrol.files.reading.upload import MAX_UNPACKED_BYTES, MEGABYTE, SMALLER, Upload

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError)


class Archive:
    def __init__(self, upload: Upload) -> None:
        self.name = upload.name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(upload.content))
        except _DAMAGE as error:
            raise self.damaged() from error
        if sum(member.file_size for member in self._zip.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{self.name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. {SMALLER}"
            )
        members = {member.filename.replace("\\", "/"): member for member in self._zip.infolist()}
        # macOS adds a hidden "._" twin of every file.
        self._members = {name: member for name, member in members.items() if "/._" not in f"/{name}"}
        self.names = list(self._members)

    def read(self, name: str) -> bytes:
        if name not in self._members:
            raise self.damaged()
        member = self._members[name]
        if member.flag_bits & 1:
            raise InputError(f"{self.name} is protected by a password. Save it again without one.")
        # Only for these two does zipfile stop at the declared size while it unpacks.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.name} uses an unusual compression. Unzip it, and zip it again in the usual way.")
        try:
            with self._zip.open(member) as stream:
                return stream.read(member.file_size + 1)
        except _DAMAGE as error:
            raise self.damaged() from error

    def damaged(self) -> InputError:
        return InputError(f"{self.name} is damaged or incomplete. Save or download it again.")
