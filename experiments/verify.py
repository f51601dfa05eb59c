"""`verify` on files and names, as the command and a sweep both call it."""

from __future__ import annotations

from typing import Any

from experiments.files.user_protocol import protocol_for
from lowrank.proof.setting import pose
from lowrank.proof.verification import Verification
from lowrank.proof.verify import verify_setting
from protocols.support.arguments import check_eps
from protocols.support.threads import one_thread


@one_thread()
def verify_inputs(
    data: Any,
    mask: Any,
    *,
    instance: str | None = None,
    n: int | None = None,
    order: int = 2,
    model: str = "real",
    norm: str = "fro",
    protocol: str = "auto",
    project: bool = False,
    k: int,
    eps: float = 0.1,
    rank: int | None = None,
    seed: int = 0,
) -> Verification:
    """With no data, the instance is `planted` unless another is named. `protocol` may be a file.

    A sweep reads its keys from the keywords, so each option of the command is a keyword of the same name.
    """
    options: dict[str, Any] = {"model": model, "norm": norm, "rank": rank, "seed": seed}
    if data is None and instance is None:
        instance = "planted"
    eps = check_eps(eps)
    setting = pose(data, mask, k, instance=instance, n=n, order=order, **options)
    return verify_setting(setting, eps, protocol_for(protocol, setting.problem.mask, eps), project)
