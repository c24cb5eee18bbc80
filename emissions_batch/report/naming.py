"""Names for the files and folders that go to enterprises, by which a clerk can tell whom to send each to."""

import re
from pathlib import PurePosixPath

from pandera.typing import DataFrame

from emissions_batch.core.schemas.schedule import KnownSites
from emissions_batch.core.values import regions
from emissions_batch.inventory.area import Area

_UNFIT_FOR_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^\.+$')
_LONGEST = 50
_HIDDEN_OR_RESERVED = re.compile(r"^(?:[.~]|(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)))|[. ]$", re.IGNORECASE)


def file_name(text: str) -> str:
    return _UNFIT_FOR_NAMES.sub("_", text)


def site_paths(sites: DataFrame[KnownSites], area: Area) -> dict[int, PurePosixPath]:
    """By site: its county, if the area has several, its town and its name. Namesakes have their ids too."""
    paths, taken = {}, set()
    has_namesake = sites.duplicated(["region_code", "town", "enterprise_name"], keep=False)
    for site in sites.itertuples():
        county = (
            "" if area.level == "county" or site.region_code == regions.UNKNOWN else regions.full_name(site.region_code)
        )
        name = site.enterprise_name[:_LONGEST] or site.enterprise_id
        name += f"（{site.enterprise_id}）" if has_namesake[site.Index] and site.enterprise_name else ""
        parts = (county.removeprefix(area.name), site.town, name)
        path = PurePosixPath(*(_HIDDEN_OR_RESERVED.sub("_", file_name(part[:70])) for part in parts if part))
        paths[site.Index] = path.with_name(f"{path.name}（{site.Index}）") if str(path).lower() in taken else path
        taken.add(str(path).lower())
    return paths
