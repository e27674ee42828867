"""Where the SQL and the templates are: in this package in a wheel, at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent.parent

SQL = _ROOT / "sql"
TEMPLATES = _ROOT / "templates"
