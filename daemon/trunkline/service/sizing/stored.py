"""A plan's sizes, in its overlay: so a restart keeps them, and a rollback restores them."""

import hashlib

import orjson

from trunkline.control.autosize.sizes import ByTrunk
from trunkline.service.laid_rates import pack
from trunkline.service.store.files import StoredFile

_FORMAT = 1


def sizes_in(overlay: StoredFile | None) -> ByTrunk:
    part = orjson.loads(overlay.content()).get("sizes") if overlay else None
    return dict(zip(map(tuple, part["trunks"]), part["mbps"], strict=True)) if part else {}


def with_sizes(overlay: StoredFile | None, sizes: ByTrunk) -> StoredFile:
    file = overlay or pack({})
    content = orjson.loads(file.content()) | {"sizes": _part(sizes)}
    return StoredFile.of(file.name, [orjson.dumps(content)])


def digest_of(sizes: ByTrunk) -> str:
    return hashlib.sha256(orjson.dumps(_part(sizes))).hexdigest()


def _part(sizes: ByTrunk) -> dict[str, object]:
    keys = sorted(sizes)
    return {"format": _FORMAT, "trunks": keys, "mbps": [sizes[key] for key in keys]}
