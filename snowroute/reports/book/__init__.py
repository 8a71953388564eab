"""The route book as a PDF, and its maps as pictures.

Start at `write_book`. `sheets` decides what goes on each page, with a long route cut into
`stretches`. `maps` and `table` draw it, and `paper` is the only way onto the page.
Lengths on paper are in points, of which an inch has 72.
"""

import io
from pathlib import Path
from typing import BinaryIO

import pypdfium2

from snowroute.reports.book.paper import SIZES, Paper, Stroke, Style
from snowroute.reports.book.sheets import MARGIN, Sheet, SheetMaker
from snowroute.reports.colours import INK, MUTED
from snowroute.reports.handout import Handout

_PICTURE_DPI = 170


def write_book(handout: Handout, folder: Path) -> None:
    """Write the PDF into `folder`: an overview, then each route's sheets.

    A route printed alone needs no overview.
    """
    maker = SheetMaker(handout)
    routes = {route.route: maker.route(route) for route in handout.plan.routes.itertuples()}
    chapters = list(routes.values())
    if len(routes) > 1 or not handout.part:
        overview = maker.overview()
        first_pages, page = {}, 1 + len(overview) + len(maker.lists({}))
        for route, sheets in routes.items():
            first_pages[route] = page
            page += len(sheets)
        chapters.insert(0, [*overview, *maker.lists(first_pages)])
    else:
        chapters[0] += maker.timetables()
    with (folder / handout.file_name("route-book", ".pdf")).open("wb") as file:
        _write_pdf(handout, chapters, file)


def write_pictures(handout: Handout, folder: Path) -> None:
    """Write each route's map into `folder` as a PNG, and the overview unless it is one route's."""
    maker = SheetMaker(handout)
    sheets = {
        handout.route_file_name(route.route, ".png"): maker.route(route, enlarge=False)[0]
        for route in handout.plan.routes.itertuples()
    }
    if len(sheets) > 1 or not handout.part:
        sheets[handout.file_name("overview", ".png")] = maker.overview(enlarge=False)[0]
    pdf = io.BytesIO()
    _write_pdf(handout, [[sheet] for sheet in sheets.values()], pdf)
    with pypdfium2.PdfDocument(pdf.getvalue()) as document:
        for name, page in zip(sheets, document, strict=True):
            picture = page.render(scale=_PICTURE_DPI / 72).to_pil()
            picture.save(folder / name, dpi=(_PICTURE_DPI, _PICTURE_DPI))


def _write_pdf(handout: Handout, chapters: list[list[Sheet]], file: BinaryIO) -> None:
    paper = Paper(file, handout.paper)
    canvas = paper.canvas
    canvas.setTitle(f"{handout.title}: route book")
    canvas.setCreator("snowroute")
    for index, chapter in enumerate(chapters):
        canvas.bookmarkPage(f"chapter-{index}")
        canvas.addOutlineEntry(chapter[0].heading, f"chapter-{index}")
        for number, sheet in enumerate(chapter, 1):
            # A driver holds one route's sheets, and must be able to tell that none is missing.
            place = f"Sheet {number} of {len(chapter)} · page {canvas.getPageNumber()}"
            _draw_margins(paper, handout, sheet, place if len(chapter) > 1 else "")
            sheet.draw(paper)
            canvas.showPage()
    paper.save()


def _draw_margins(paper: Paper, handout: Handout, sheet: Sheet, place: str) -> None:
    width, height = SIZES[handout.paper]
    left, right, top = MARGIN, width - MARGIN, height - MARGIN
    plain, small = Style(9), Style(6.5, colour=MUTED)

    # A long name is set smaller rather than cut, since its end may be all that tells routes apart.
    room = 0.43 * width
    large = Style(max(min(17, 0.99 * room / Style(1, bold=True).width(sheet.heading)), 7), True)
    heading = large.shortened(sheet.heading, room)
    paper.text((left, top - 10), heading, large)
    paper.text(
        (left + large.width(heading) + 9, top - 12), sheet.subject, Style(11.5, colour=MUTED)
    )
    free = right - left - large.width(heading) - Style(11.5).width(sheet.subject) - 24
    paper.text((right, top - 3), plain.shortened(handout.title, free), plain, "right")
    paper.text((right, top - 15), place, Style(8, colour=MUTED), "right")
    paper.lines([[(left, top - 25), (right, top - 25)]], Stroke(INK, 1.2))

    salts = handout.plan.routes["salt"].any()
    rates = f"; salt rates in {handout.words.salt_rate_unit}" if salts else ""
    footer = f"Units: {handout.words.units}{rates} · {handout.plan.credit} · Made with snowroute"
    for number, line in enumerate(small.wrapped(footer, right - left)):
        paper.text((left, MARGIN + 12 - 8 * number), line, small)
