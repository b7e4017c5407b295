"""Tells a file's format from its first bytes."""

import re

READABLE = "CSV or other text, xlsx, xls, ods, SPSS, Stata, Parquet, Arrow, npy or Matrix Market"

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh\d(1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\0",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "xls": rb"\xd0\xcf\x11\xe0",
    "npy": rb"\x93NUMPY",
    "Parquet": rb"PAR1.{0,999}\0",
    "Arrow": rb"ARROW1\0|\xff{4}.{4}[\x04\x10]\0\0\0",
    "SPSS": rb"\$FL[23]",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0",
}
_REFUSED = {
    "an R data file (RDS or RData)": rb"RD[ABX]\d\n|[XB]\n\0\0\0[\x02\x03]|A\n[23]\n\d{5}",
    "a SAS data set": rb"\0{12}\xc2\xea\x81\x60",
    "a SAS transport file": rb"HEADER RECORD\*{7}LIB",
    "an SPSS portable file": rb".{40}ASCII SPSS PORT FILE",
    "a Feather file of version 1": rb"FEA1\0",
    "an ORC file": rb"ORC.{0,99}\0",
    "an Avro file": rb"Obj\x01",
    "an HDF5 file": rb"\x89HDF",
    "a NetCDF file": rb"CDF[\x01\x02\x05]",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an SQLite database": rb"SQLite format 3\0",
    "a DuckDB database": rb".{8}DUCK.\0",
    "an Access database": rb"\0\x01\0\0Standard (Jet|ACE)",
    "a dBase file": rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a PDF document": rb"%PDF-\d",
    "an RTF document": rb"\{\\rtf",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "a tar archive": rb".{257}ustar[\0 ]",
    "a Zstandard file": rb"\x28\xb5\x2f\xfd",
    "an LZ4 file": rb"\x04\x22\x4d\x18",
    "an HTML page": rb"(?i:\s*<(!doctype html|html|table|head|body|div|meta)[\s>])",
    "an XML file": rb"\s*<(\?xml|graphml|gexf)\s",
    "a JSON file": rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\[\s*["\d]',
    "a GML graph": rb'\s*(Creator "[^\n]*\n\s*)?graph\s*\[',
    "a Graphviz graph": rb"\s*(strict )?(di)?graph\s[^\n,;]*\{",
    "a Pajek network": rb"(?i:\s*\*(vertices\s+\d|network\s))",
    "an ARFF file": rb"(?i:(\s*%[^\n]*\n)*\s*@relation\s)",
}
# By a member that they always have.
_REFUSED_ARCHIVES = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "xl/workbook.bin": "an xlsb workbook",
    "Index/Document.iwa": "a Numbers document",
}


def format_of(head: bytes, name: str) -> str:
    """One of the signatures' names, or "text". A format that cannot be read is refused."""
    head = head[:4096].removeprefix(b"\xef\xbb\xbf")
    for known, signature in (_SIGNATURES | _REFUSED).items():
        if re.match(signature, head, re.DOTALL):
            if known in _REFUSED:
                raise refusal(name, known)
            return known
    return "text"


def format_of_archive(members: list[str], name: str) -> str:
    """Workbooks are zip files too."""
    for member, known in _REFUSED_ARCHIVES.items():
        if member in members:
            raise refusal(name, known)
    if "[Content_Types].xml" in members:
        return "xlsx"
    if {"format.npy", "shape.npy"} <= set(members):
        raise refusal(name, "a SciPy npz file")
    return "ods" if "mimetype" in members and "content.xml" in members else "zip"


def refusal(name: str, known: str) -> ValueError:
    return ValueError(f"{name} is {known}, which cannot be read; save the table as {READABLE}")
