"""The values on one sheet of an Excel workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

from polytri.errors import InputError, unknown

ZIP = b"PK\x03\x04"
"""The first bytes of a workbook."""


def workbook_rows(data: bytes, sheet: str | None) -> list[list[Any]]:
    """The rows of the named sheet, or of the only one that is filled. An entry is a number or text."""
    as_typed, as_computed = _sheets(data, computed=False), _sheets(data, computed=True)
    name = _chosen(as_typed, sheet)
    rows = list(as_computed[name].iter_rows())
    formulas = [cell.coordinate for row in as_typed[name].iter_rows() for cell in row if cell.data_type == "f"]
    _refuse_uncomputed([as_computed[name][place] for place in formulas], data)
    return [[_entry(cell.value) for cell in row] for row in rows]


def sheet_names(data: bytes) -> list[str]:
    """The names of the workbook's sheets."""
    return list(_sheets(data, computed=False, is_lazy=True))


def column_letter(number: int) -> str:
    """A for 1, B for 2 and so on."""
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(number))


def _sheets(data: bytes, computed: bool, is_lazy: bool = False) -> dict[str, Any]:
    """The sheets by name. A formula's cell holds its stored result if `computed`, and otherwise its text."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other things that hold no values
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=is_lazy, data_only=computed)
    except MemoryError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError("this is a zip archive, but no readable Excel workbook; save it as .xlsx or CSV") from None
    if not book.worksheets:
        raise InputError("the workbook has no sheet of cells; add one")
    return {page.title: page for page in book.worksheets}


def _chosen(sheets: dict[str, Any], sheet: str | None) -> str:
    if sheet is not None:
        if sheet not in list(sheets):
            raise unknown("sheet", sheet, sheets)
        return sheet
    filled = [name for name, page in sheets.items() if any(value is not None for row in page.values for value in row)]
    if len(filled) > 1:
        raise InputError(f"the workbook has the sheets {', '.join(map(repr, filled))}; choose one with sheet=")
    return next(iter(filled or sheets))


def _refuse_uncomputed(results: list[Any], data: bytes) -> None:
    """Libraries write formulas without computing them: openpyxl stores no result, and XlsxWriter stores 0."""
    uncomputed = [cell for cell in results if cell.value is None and cell.data_type != "str"]  # "str": empty text
    if results and all(cell.value == 0 for cell in results) and _asks_for_computing(data):
        uncomputed = results
    if uncomputed:
        raise InputError(
            f"cell {uncomputed[0].coordinate}: the workbook holds a formula here, but not its result; "
            "open it in Excel or LibreOffice, recalculate it and save it, or write the values"
        )


def _asks_for_computing(data: bytes) -> bool:
    """openpyxl reports this flag as set where it is absent, so we look for ourselves."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)


def _entry(value: Any) -> Any:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value).strip()
