"""From the FLORES-200 download (NLLB Team, CC BY-SA) to a file of `other, English, article` a language."""

import gzip
import tarfile
from pathlib import Path

_CODES = """
am amh_Ethi  ar arb_Arab  bn ben_Beng  bo bod_Tibt  el ell_Grek  eu eus_Latn  fa pes_Arab  fi fin_Latn
ha hau_Latn  he heb_Hebr  hi hin_Deva  hy hye_Armn  is isl_Latn  ja jpn_Jpan  ka kat_Geor  kk kaz_Cyrl
km khm_Khmr  ko kor_Hang  lo lao_Laoo  my mya_Mymr  quy quy_Latn  si sin_Sinh  sw swh_Latn  ta tam_Taml
te tel_Telu  th tha_Thai  tr tur_Latn  ur urd_Arab  vi vie_Latn  yo yor_Latn  zh zho_Hans  zu zul_Latn
"""
NAMES = dict(zip(_CODES.split()[::2], _CODES.split()[1::2], strict=True))
_SPLITS = "dev", "devtest"


def unpack(download: Path, folder: Path) -> None:
    with tarfile.open(download) as archive:
        files = {Path(member.name).name: member for member in archive if member.isfile()}
        wanted = {
            name: each
            for name, each in files.items()
            if name[:8] in (*NAMES.values(), "eng_Latn", "metadata")
        }
        lines = {
            name: archive.extractfile(each).read().decode().rstrip("\n").split("\n")
            for name, each in wanted.items()
        }

    def column(name: str) -> list[str]:
        return [line.replace("\t", " ").strip() for split in _SPLITS for line in lines[f"{name}.{split}"]]

    articles = [line.partition("\t")[0] for split in _SPLITS for line in lines[f"metadata_{split}.tsv"][1:]]
    folder.mkdir(parents=True, exist_ok=True)
    for code, name in NAMES.items():
        rows = zip(column(name), column("eng_Latn"), articles, strict=True)
        text = "".join("\t".join(row) + "\n" for row in rows)
        (folder / f"{code}-en.tsv.gz").write_bytes(gzip.compress(text.encode()))
