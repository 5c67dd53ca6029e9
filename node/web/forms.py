"""Reading a posted form: bounded in size, and never through a temporary file."""

from collections.abc import AsyncGenerator
from dataclasses import dataclass, field

from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.formparsers import FormParser, MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect, Request

FORM_BYTES = 32_000
_FIELDS = 500


class UnreadableForm(Exception):
    pass


class FormTooLarge(Exception):
    pass


@dataclass
class Form:
    fields: dict[str, str] = field(default_factory=dict)
    file_name: str = ""
    file: bytes = b""


async def read_form(request: Request, largest_file: int) -> Form:
    largest = FORM_BYTES + largest_file
    if int(request.headers.get("content-length", 0)) > largest:
        raise FormTooLarge
    parser: FormParser | MultiPartParser
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        parser = MultiPartParser(request.headers, _bounded(request, largest), max_files=1, max_fields=_FIELDS)
        parser.spool_max_size = largest  # Beyond this it would spill a roster into the shared temporary folder.
    else:
        parser = FormParser(request.headers, _bounded(request, largest), max_fields=_FIELDS)
    try:
        parts = await parser.parse()
    except (MultiPartException, FormParserError, ClientDisconnect):  # Starlette 1.3 lets the parser's own through.
        raise UnreadableForm from None
    form = Form()
    for name, value in parts.multi_items():
        if isinstance(value, UploadFile):
            form.file_name, form.file = value.filename or "", await value.read()
        else:
            form.fields[name] = value
    await parts.close()
    return form


async def _bounded(request: Request, largest: int) -> AsyncGenerator[bytes, None]:
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > largest:
            raise FormTooLarge
        yield chunk
