"""The job that takes tori into the real sky."""

from collections.abc import Mapping
from pathlib import Path

from ...core.torus import Torus
from ...systems.three_body.sky.correction import Gaps
from ...systems.three_body.sky.report import SkyReport
from ..export.options import ExportOptions
from ..export.writers import export_torus
from .process import Context


def export(
    context: Context, targets: Mapping[Path, Torus], options: ExportOptions
) -> list[SkyReport | None]:
    def progress(gaps: Gaps) -> None:
        context.report(f"gaps of {gaps}")

    return [
        export_torus(torus, path, options, progress=progress, should_stop=context.should_stop)
        for path, torus in targets.items()
    ]
