"""`verify` on files and names, as the command and a sweep both call it."""

from __future__ import annotations

from typing import Any

from experiments.files.user_protocol import protocol_for
from lowrank.proof.setting import pose
from lowrank.proof.verification import Verification
from lowrank.proof.verify import verify
from protocols.support.arguments import check_eps


def verify_inputs(
    data: Any,
    mask: Any,
    k: int,
    *,
    instance: str | None = None,
    n: int | None = None,
    order: int = 2,
    eps: float = 0.1,
    protocol: str = "auto",
    project: bool = False,
    **options: Any,
) -> Verification:
    """With no data, the instance is `planted` unless another is named. `protocol` may be a file."""
    if data is None and instance is None:
        instance = "planted"
    setting = pose(data, mask, k, instance=instance, n=n, order=order, **options)
    loaded = protocol_for(protocol, setting.problem.mask, check_eps(eps))
    return verify(setting, None, k, eps=eps, protocol=loaded, project=project, **options)
