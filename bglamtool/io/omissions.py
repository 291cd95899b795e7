"""Tells of the pictures that a search of folders passed over."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from bglamtool.core.notices import note, warn

_KINDS = (
    # Cameras' raw data.
    "3fr ari arw bay cr2 cr3 crw dcr dng erf fff gpr iiq k25 kdc mef mos mrw nef nrw orf pef raf "
    "raw rw2 rwl sr2 srf srw x3f",
    # Editors' documents, and drawings.
    "psd psb xcf kra ora afphoto pdn clip svg svgz eps ai emf wmf pdf",
    # Other pictures and textures.
    "jxl jp2 j2k j2c jpf jpx jpm jph jxr wdp hdp hdr rgbe pic pict pct ktx ktx2 basis astc pvr vtf "
    "tx qoi pcx ico icns sgi rgb rgba ras xbm xpm dpx cin bpg flif jng mng iff dib",
    # Instruments, maps and volumes.
    "dcm dicom ima nii nrrd nhdr mha mhd mgz mnc img vol vti vtk am npz h5 hdf hdf5 mat nc mrc rec "
    "czi lif lsm nd2 oib oif oir ims dm3 dm4 emd svs ndpi btf tf8 fits fit fts ecw sid bil bsq",
)
_EXTENSIONS = frozenset(" ".join(_KINDS).split())
_MOST_NAMED = 20


class Omissions:
    """Gathers them over all the folders of a run, so that they are told once."""

    def __init__(self) -> None:
        self.files: list[Path] = []
        self.folders: list[Path] = []
        """Subfolders that were not searched."""

    def pass_over(self, file: Path) -> None:
        _, dot, extension = file.name.lower().removesuffix(".gz").rpartition(".")
        if dot and extension in _EXTENSIONS:
            self.files.append(file)

    def tell(self) -> None:
        if self.files:
            warn(f"left out, {self.unread()}; convert what you need to PNG or TIFF")
        if self.folders:
            note(
                f"subfolders with images were not searched: {named(self.folders)}; use --recursive"
            )

    def unread(self) -> str:
        """Past the first few, the files are counted by their extensions."""
        files = list(dict.fromkeys(self.files))
        rest = Counter(path.suffix.lower() for path in files[_MOST_NAMED:])
        kinds = f" ({', '.join(f'{n} {kind}' for kind, n in rest.items())})" if rest else ""
        return f"in formats that are not taken from a folder of images: {named(files)}{kinds}"


def named(things: Sequence[object]) -> str:
    more = f" and {len(things) - _MOST_NAMED} more" if len(things) > _MOST_NAMED else ""
    return ", ".join(map(str, things[:_MOST_NAMED])) + more
