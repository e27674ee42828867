"""Make the sample PDF and the README's pictures from the synthetic `utility` example.

Run it as `python reports/make_sample.py`. It needs pdftoppm, from Poppler, and the dev extra.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from pypdf import PageObject, PdfReader

from rcm_core.examples import write_example
from rcm_core.pipeline.annual import run_study

HERE = Path(__file__).parent
DOTS_PER_INCH = 110
DESCENT_POINTS = 4
HEADING_RULE_SHARE = 0.012
MAP_CAPTION = "One mark per asset"
CAPTION_SHARE = 0.016


def picture_of(pdf: Path, page: int, scratch: Path) -> Image.Image:
    options = f"-png -singlefile -r {DOTS_PER_INCH} -f {page} -l {page}".split()
    subprocess.run(["pdftoppm", *options, pdf, scratch / "page"], check=True)
    with Image.open(scratch / "page.png") as picture:
        return picture.convert("RGB")


def depth_of(words: str, page: PageObject) -> float:
    """How far down the page, as a share of its height, the first line with these words ends."""
    heights = []

    def note(text: str, page_matrix: list[float], text_matrix: list[float], *_: object) -> None:
        if words in text:
            heights.append(text_matrix[5] * page_matrix[3] + page_matrix[5])

    page.extract_text(visitor_text=note)
    return 1 - (max(heights) - DESCENT_POINTS) / float(page.mediabox.height)


def trimmed(page: Image.Image, top: float, bottom: float) -> Image.Image:
    """Between those shares of its height, and without the blank paper."""
    body = page.crop((0, round(page.height * top), page.width, round(page.height * bottom)))
    return ImageOps.expand(body.crop(ImageOps.invert(body).getbbox()), DOTS_PER_INCH // 4, "white")


def main() -> None:
    if not shutil.which("pdftoppm"):
        raise SystemExit("pdftoppm is not on PATH. Install Poppler (poppler-utils on Debian and Ubuntu).")
    with tempfile.TemporaryDirectory() as name:
        scratch, sample = Path(name), HERE / "sample-plan.pdf"
        write_example("utility", scratch / "utility")
        shutil.copyfile(run_study(scratch / "utility").reports[0], sample)
        pdf = PdfReader(sample)
        picture_of(sample, 1, scratch).save(HERE / "first-page.png", optimize=True)
        maps = next(index for index, page in enumerate(pdf.pages) if MAP_CAPTION in page.extract_text())
        top, bottom = (depth_of(words, pdf.pages[maps]) for words in ("Risk maps", MAP_CAPTION))
        trimmed(picture_of(sample, maps + 1, scratch), top + HEADING_RULE_SHARE, bottom - CAPTION_SHARE).save(
            HERE / "risk-map.png", optimize=True
        )


if __name__ == "__main__":
    main()
