"""Opens raster files with GDAL, and never anything but local files."""

import zipfile
from collections import OrderedDict
from contextlib import suppress
from io import BufferedReader
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import rasterio
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader, MemoryFile

from standoff.errors import InputError, system_cause
from standoff.terrain.files.unpacking import needs_unpacking, not_a_raster, unpacked

_ARCHIVED_SUFFIXES = (".hgt", ".tif", ".tiff", ".asc", ".dt0", ".dt1", ".dt2", ".bil", ".img", ".dem", ".xyz")
# These drivers read a small local file that names a server, or further files that cannot be vetted.
_INDIRECT_DRIVERS = frozenset(
    {"DAAS", "EEDAI", "GTI", "HTTP", "KMLSUPEROVERLAY", "NGW", "OGCAPI", "PLMOSAIC", "PostGISRaster"}
    | {"STACIT", "STACTA", "WCS", "WMS", "WMTS"}
)
# These read their heights from the file itself. Most others have a header that may name any file.
_PLAIN_DRIVERS = ("AAIGrid", "DTED", "EHdr", "GSAG", "GTiff", "HFA", "SRTMHGT", "USGSDEM")
# Beside a raster, GDAL opens these with any driver.
_ANY_FORMAT_SUFFIXES = (".ovr", ".msk", ".aux", ".rrd")
_MAX_VRT_DEPTH = 8
_MAX_OPEN_FILES = 32


def gdal_environment() -> Any:
    """Bounds GDAL's own cache and closes its URL file systems."""
    # Without the last, each opening lists a folder that may hold thousands of tiles.
    return rasterio.Env(
        GDAL_CACHEMAX=64 * 2**20, CPL_VSIL_CURL_ALLOWED_FILENAME="none", GDAL_READDIR_LIMIT_ON_OPEN=100
    )


def dataset_names(path: Path) -> list[str]:
    """GDAL's names for the rasters in a file: itself, or the members of a zip archive."""
    if path.suffix.lower() != ".zip":
        return [str(path)]
    try:
        with opened(path) as file, zipfile.ZipFile(file) as archive:
            members = [name for name in archive.namelist() if not Path(name).name.startswith(".")]
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: the archive is cut short, or no zip file. Download it again.") from error
    names = [f"/vsizip/{path}/{name}" for name in members if name.lower().endswith(_ARCHIVED_SUFFIXES)]
    if not names:
        raise InputError(f"{path}: the archive holds no {', '.join(_ARCHIVED_SUFFIXES)} file. Unpack it.")
    return names


def opened(path: Path) -> BufferedReader:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be read: {system_cause(error)}. Check the path."
        ) from error


def referenced_files(path: Path, depth: int = 0) -> list[Path]:
    """The files that a VRT draws on, at any depth. One that is not a local file is refused."""
    with opened(path) as file:
        if b"<VRTDataset" not in file.read(1024):
            return []
    if depth == _MAX_VRT_DEPTH:
        raise InputError(f"{path}: VRT files nest more than {_MAX_VRT_DEPTH} deep. List the rasters instead.")
    try:
        elements = list(ElementTree.parse(path).iter())
    except ElementTree.ParseError as error:
        raise InputError(
            f"{path}: the VRT is not valid XML in line {error.position[0]}. Build it again."
        ) from error
    _require_no_blank_ground(path, elements[0])
    found: dict[Path, None] = {}
    for element in elements:
        if element.tag.rpartition("}")[2].lower() not in ("sourcefilename", "sourcedataset"):
            continue
        name = (element.text or "").strip().removeprefix("/vsizip/")
        local = name[: name.lower().index(".zip") + 4] if ".zip/" in name.lower() else name
        relative = {key.lower(): value for key, value in element.items()}.get("relativetovrt") == "1"
        source = path.parent / local if relative else Path(local)
        if "://" in name or not source.is_file():
            raise InputError(
                f'{path}: its source "{name}" is not a file on this computer. '
                "Standoff reads nothing from the network: copy the file here and correct the VRT."
            )
        if source not in found:
            found |= dict.fromkeys([source, *referenced_files(source, depth + 1)])
    return list(found)


def _require_no_blank_ground(path: Path, root: ElementTree.Element) -> None:
    """Where a VRT has neither a source nor a nodata value, GDAL reads 0, and a missing hill would be sea."""
    import shapely

    band = root.find("VRTRasterBand")
    if band is None or band.find("NoDataValue") is not None or root.find(".//MaskBand") is not None:
        return
    sources = [one.find("DstRect") for one in band if one.tag.endswith("Source")]
    try:
        width, height = (float(root.attrib[key]) for key in ("rasterXSize", "rasterYSize"))
        keys = ("xOff", "yOff", "xSize", "ySize")
        rectangles = [[float(one.attrib[key]) for key in keys] for one in sources if one is not None]
    except (KeyError, ValueError) as error:
        raise InputError(f"{path}: the VRT lacks the size of a raster. Build it again.") from error
    # A source without a rectangle fills the whole. Tiles of unequal cell size leave slivers under a cell wide.
    boxes = [shapely.box(x - 1, y - 1, x + across + 1, y + down + 1) for x, y, across, down in rectangles]
    if (
        boxes
        and len(boxes) == len(sources)
        and not shapely.union_all(boxes).covers(shapely.box(0, 0, width, height))
    ):
        raise InputError(
            f"{path}: its tiles leave gaps, and it has no nodata value, so they would count as ground at 0 m. "
            "List the tiles themselves in terrain.files, or build it with gdalbuildvrt -vrtnodata -32768."
        )


def self_contained_files(path: Path) -> list[Path]:
    """The files on disk that a raster is read with. One whose format could point elsewhere is refused."""
    files, names = [], dataset_names(path)
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            for member in (one for one in archive.namelist() if one.lower().endswith(_ANY_FORMAT_SUFFIXES)):
                raise InputError(
                    f"{path}: its {member} could name any file. Unpack it, and use the rasters alone."
                )
    for name in names:
        with gdal_environment(), open_dataset(name, is_plain=True) as dataset:
            # Listing its files would open that one.
            if "OVERVIEW_FILE" in map(str.upper, dataset.tags(ns="OVERVIEWS")):
                raise InputError(
                    f"{path}: it names another file for its overviews. Export it again without them."
                )
            files += [one for one in dataset.files if not one.startswith(("/vsimem/", f"/vsizip/{path}/"))]
    return list(map(Path, files))


def open_dataset(name: str, is_plain: bool = False) -> Any:
    """Open a raster for reading."""
    with gdal_environment() as environment:
        # GDAL's own reader of XYZ needs sorted points, and fills gaps with 0.
        drivers = [driver for driver in environment.drivers() if driver not in {*_INDIRECT_DRIVERS, "XYZ"}]
        drivers = list(_PLAIN_DRIVERS) if is_plain else drivers
        # Only a VRT that is a file of its own has been vetted.
        packed_drivers = [driver for driver in drivers if driver != "VRT"]
        if not needs_unpacking(name):
            with suppress(RasterioError):
                return DatasetReader(name, driver=packed_drivers if name.startswith("/vsizip/") else drivers)
        file_name, content = unpacked(name)
        # Written, so that GDAL owns the bytes and keeps them for as long as the dataset is open.
        with MemoryFile(filename=file_name) as memory:
            memory.write(content)
            try:
                return DatasetReader(memory.name, driver=packed_drivers)
            except RasterioError as error:
                raise not_a_raster(name, content[:100]) from error


class OpenFiles:
    """Keeps the last few datasets open: a mosaic may have more tiles than a process has handles."""

    def __init__(self) -> None:
        self._datasets: OrderedDict[str, Any] = OrderedDict()

    def get(self, name: str) -> Any:
        if name not in self._datasets:
            if len(self._datasets) == _MAX_OPEN_FILES:
                self._datasets.popitem(last=False)[1].close()
            self._datasets[name] = open_dataset(name)
        self._datasets.move_to_end(name)
        return self._datasets[name]

    def close(self) -> None:
        while self._datasets:
            self._datasets.popitem()[1].close()
