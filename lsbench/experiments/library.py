"""The config files by group and name, found without the slow import of Hydra."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from lsbench.errors import unknown


class Library:
    """Folders laid out like conf/. Of two files with one name, the earlier folder's counts."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders = folders

    def names(self, group: str) -> dict[str, Path]:
        files = {
            file.stem: file
            for folder in reversed(self._folders)
            for file in (folder / group).glob("*.yaml")
        }
        return dict(sorted(files.items()))

    def find(self, group: str, name: str) -> Path:
        if name not in (files := self.names(group)):
            raise unknown(group, name, files)
        return files[name]

    def descriptions(self, group: str) -> dict[str, str]:
        return {
            name: " ".join(yaml.safe_load(file.read_bytes()).get("description", "").split())
            for name, file in self.names(group).items()
        }
