"""Writes the files in this folder, so that our decoders are tested on other programs' encoders.

Needs numpy, Pillow, pydicom and nibabel, and Debian's dcmtk, libopenjp2-tools and libtiff-tools.
"""
import os
import subprocess
import tempfile
from pathlib import Path

import nibabel
import numpy as np
import pydicom
from PIL import Image
from pydicom.encaps import defragment_data

HERE = Path(__file__).resolve().parent


def pattern(planes: int, bits: int) -> np.ndarray:
    """The same as Value in rastertest.go."""
    y, x, plane = np.mgrid[:18, :23, :planes]
    values = np.where(y < 12, (3 * x + 5 * y + 40 * plane) << (bits - 8), (x * x * 7919 + y * y * 104729 + plane * 31) % (1 << bits))
    values[3:7, 4:] = 1 << (bits - 2)
    return values.astype("u1" if bits == 8 else "u2").squeeze()


def run(command: str) -> None:
    subprocess.run(command.split(), check=True, capture_output=True)


def dcmtk(name: str, planes: int, bits: int, command: str) -> None:
    d, values = pydicom.Dataset(), pattern(planes, bits)
    d.file_meta, d.is_little_endian, d.is_implicit_VR = pydicom.dataset.FileMetaDataset(), True, False
    d.SOPClassUID, d.SOPInstanceUID = "1.2.840.10008.5.1.4.1.1.7", "1.2.3"
    d.Rows, d.Columns, d.SamplesPerPixel, d.PlanarConfiguration = 18, 23, planes, 0
    d.BitsAllocated, d.BitsStored, d.HighBit, d.PixelRepresentation = 8 * values.itemsize, bits, bits - 1, 0
    d.PhotometricInterpretation = "RGB" if planes == 3 else "MONOCHROME2"
    d.add_new("PixelData", "OW", values.tobytes())
    d.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    d.save_as("in.dcm", write_like_original=False)
    run(f"{command} in.dcm out.dcm")
    whole = name.endswith(".dcm")
    (HERE / name).write_bytes(Path("out.dcm").read_bytes() if whole else defragment_data(pydicom.dcmread("out.dcm").PixelData))


def openjpeg(name: str, planes: int, bits: int, options: str) -> None:
    values, source = pattern(planes, bits), "in.ppm" if planes == 3 else "in.pgm"
    Path(source).write_bytes(b"P%d\n23 18\n%d\n" % (5 + planes // 3, 2**bits - 1) + values.astype(f">u{values.itemsize}").tobytes())
    run(f"opj_compress -i {source} -o {HERE / name} -n 3 {options}")


def libtiff(name: str, pages: list[np.ndarray], options: str) -> None:
    first, *rest = [Image.fromarray(page) for page in pages]
    first.save("in.tif", save_all=True, append_images=rest)
    run(f"tiffcp {options} in.tif {HERE / name}")


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    dcmtk("implicit.dcm", 1, 12, "dcmconv +ti -e")
    dcmtk("bare.dcm", 1, 12, "dcmconv +ti -F")
    dcmtk("big.dcm", 1, 16, "dcmconv +tb")
    dcmtk("big-bytes.dcm", 3, 8, "dcmconv +tb")
    dcmtk("deflated.dcm", 1, 16, "dcmconv +td")
    dcmtk("rle.dcm", 3, 16, "dcmcrle")
    dcmtk("baseline.dcm", 3, 8, "dcmcjpeg +eb +q 100 +s4 +un")
    dcmtk("baseline-rgb.dcm", 3, 8, "dcmcjpeg +eb +q 100 +cr +un")
    dcmtk("extended.jpg", 1, 12, "dcmcjpeg +ee +q 100 +un")
    dcmtk("colour.jpg", 3, 8, "dcmcjpeg +e1")
    for predictor in range(1, 8):
        dcmtk(f"predictor{predictor}.jpg", 1, 16, f"dcmcjpeg +el +sv {predictor}")
    dcmtk("grey.jls", 1, 16, "dcmcjpls")
    dcmtk("preset.jls", 1, 12, "dcmcjpls +t1 5 +t2 9 +t3 30 +rs 31")
    dcmtk("near.jls", 3, 8, "dcmcjpls +en +md 2 +is +un")
    for name, option in (("planes", "+in"), ("lines", "+il"), ("samples", "+is")):
        dcmtk(f"{name}.jls", 3, 8, f"dcmcjpls {option}")
    openjpeg("grey.j2k", 1, 16, "")
    openjpeg("lossy.j2k", 3, 8, "-I")
    openjpeg("styles.j2k", 1, 16, "-M 63 -r 4,1 -SOP -EPH")
    openjpeg("bypass.j2k", 1, 16, "-M 1 -r 4,2,1")
    for order in ("LRCP", "RLCP", "RPCL", "PCRL", "CPRL"):
        openjpeg(f"{order}.j2k", 3, 8, f"-p {order} -c [16,16],[8,8] -b 4,4 -r 3,1 -d 3,5 -t 20,32")
    grey, colour = pattern(1, 16), pattern(3, 8)
    libtiff("stack.tif", [grey, grey // 2], "-c lzw:2 -B -r 5")
    libtiff("float.tif", [grey.astype("f4")], "-c zip:3 -t -w 16 -l 16")
    libtiff("planes.tif", [colour], "-c packbits -p separate")
    libtiff("jpeg.tif", [colour], "-c jpeg:r:100 -r 8")
    libtiff("fax.tif", [pattern(1, 8) > 64], "-c g4")
    for extension in ("png", "bmp"):
        Image.fromarray(colour).save(HERE / f"colour.{extension}")
    Image.fromarray(grey).save(HERE / "grey16.png")
    Image.fromarray(pattern(1, 8)).convert("LA").save(HERE / "alpha.png")
    turned = Image.Exif()
    turned[274] = 6
    Image.fromarray(pattern(1, 8)).save(HERE / "turned.jpeg", quality=100, exif=turned)
    # Turned about z by the angle of a 3-4-5 triangle, and mirrored.
    affine = np.array([[0.8, -1.2, 0, 10], [0.6, 1.6, 0, -20], [0, 0, -3, 30], [0, 0, 0, 1]])
    for name, kind, order in (("one.nii", nibabel.Nifti1Image, ">"), ("two.nii", nibabel.Nifti2Image, "<")):
        image = kind(grey.T[..., None], None, kind.header_class(endianness=order), dtype="u2")
        image.set_qform(affine, 1)
        image.to_filename(HERE / name)
