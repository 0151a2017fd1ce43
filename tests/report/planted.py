"""Studies whose levels follow a formula, so that a test knows what their report must say."""

import json

import numpy as np

from fas.formats.stored.netcdf import read_study
from fas.study.analysis.runs import Analysis
from tests.helpers import study_in_process


def planted(folder, text, level, noise=0.05):
    """The dataset of a real study, with each run's level replaced by `level(dataset)` and some noise.

    Each history falls evenly by 3 dB to that level, over the run's evaluations; an evaluation takes 1 ms.
    """
    study = read_study(study_in_process(folder, text))
    ran = study.objective_db.notnull()
    levels = (level(study) + 0 * study.objective_db).transpose(*ran.dims).where(ran)
    levels += np.random.default_rng(0).normal(0, noise, levels.shape)
    study["psll_db"] = study["objective_db"] = levels
    study["history_best_db"] = levels + 3 * (1 - study.history_evaluations / study.evaluations)
    study["cpu_seconds"] = study.evaluations / 1000
    study["history_cpu_seconds"] = study.history_evaluations / 1000
    return study


def labelled(study, labels):
    settings = json.loads(study.attrs["settings"])
    for variant, label in labels.items():
        settings["variants"][variant]["label"] = label
    return Analysis(study.assign_attrs(settings=json.dumps(settings)))
