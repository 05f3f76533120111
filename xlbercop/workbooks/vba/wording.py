"""Names and texts in the form that Excel accepts."""

import keyword
import re

from xlbercop.functions.spec import Argument

# The Function Wizard's help and the cells of a returned array hold no more.
MAX_TEXT = 255

# The reserved identifiers of [MS-VBAL] 3.3.5.2.
_RESERVED = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur
    cdate cdbl cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar
    cverr date debug decimal declare defbool defbyte defcur defdate defdbl defdec defint deflng
    deflnglng deflngptr defobj defsng defstr defvar dim do doevents double each else elseif empty
    end endif enum eqv erase event exit false fix for friend function get global gosub goto if imp
    implements in input inputb int integer is lbound len lenb let like lineinput lock long longlong
    longptr loop lset me mod new next not nothing null on open option optional or paramarray
    preserve print private pset public put raiseevent redim rem resume return rset scale seek
    select set sgn shared single spc static stop string sub tab then to true type typeof ubound
    unlock until variant wend while with withevents write xor
"""


def parameter_name(argument: Argument) -> str:
    """Return the argument's name as an identifier that both VBA and Python allow."""
    name = re.sub(r"\W", "_", argument.name, flags=re.ASCII)
    return name + "_" if name.lower() in _RESERVED.split() or keyword.iskeyword(name) else name


def argument_help(argument: Argument) -> str:
    """Return what the Function Wizard says of the argument."""
    return shorten(("Optional. " if argument.optional else "") + argument.help)


def shorten(text: str) -> str:
    """Cut a text to `MAX_TEXT` of the UTF-16 units that Excel counts, and show the cut."""
    units = text.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * MAX_TEXT:
        return text
    return units[: 2 * (MAX_TEXT - 1)].decode("utf-16-le", "ignore") + "…"


def macro_name(macro_id: str) -> str:
    """Return the VBA procedure of an entry in `MACROS`."""
    return "Bercop" + macro_id.title().replace("_", "")
