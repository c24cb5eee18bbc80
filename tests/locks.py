"""Files that another program holds, as Windows has them."""

import errno
import io
import math
import os
from collections import deque
from pathlib import Path

from emissions_batch.sheets import locks


class Holder:
    """It refuses to open, rename or replace the files that it holds. Waiting for one takes no time."""

    def __init__(self, monkeypatch):
        self.held, self.waits = {}, []
        monkeypatch.setattr(locks, "_retrying", locks._retrying.copy(sleep=self.waits.append))
        monkeypatch.setattr(locks, "_in_vain", deque(maxlen=locks._in_vain.maxlen))
        monkeypatch.setattr(io, "open", self._guarded(io.open, 1))
        monkeypatch.setattr("builtins.open", io.open)
        for name in ("rename", "replace"):
            monkeypatch.setattr(os, name, self._guarded(getattr(os, name), 2))

    def hold(self, name, times=math.inf):
        self.held[name] = times

    def free(self, name):
        del self.held[name]

    def _guarded(self, action, paths):
        def guarded(*args, **kwargs):
            for path in (Path(path) for path in args[:paths] if isinstance(path, str | Path)):
                if self.held.get(path.name, 0) > 0:
                    self.held[path.name] -= 1
                    raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return action(*args, **kwargs)

        return guarded
