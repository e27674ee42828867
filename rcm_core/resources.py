"""Where the SQL and the templates are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

SQL = _ROOT / "sql"
TEMPLATES = _ROOT / "templates"
