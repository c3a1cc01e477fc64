"""A bumps model file: the posterior of conalbumin's size and shape. See docs/examples.md."""

from importlib.resources import files

import triaxial_size_shape
from bumps.names import FitProblem
from sasmodels import core
from sasmodels.bumps_model import Experiment, Model
from sasmodels.data import load_data

data = load_data(str(files("sasdata") / "example_data/1d_data/conalbumin.txt"))
data.mask = data.x < 0.015  # the curve turns up there, as no ellipsoid's does

kernel = core.build_model(triaxial_size_shape.model_info, dtype="double!")
model = Model(kernel, sld=3, sld_solvent=6.3, radius=30, minor_ratio=0.4, major_ratio=1.5,
              scale=0.002, background=0.005)

# The priors are flat within these ranges. The ratios' limits of 1 leave one mode of six.
model.radius.range(20, 40)
model.minor_ratio.range(0.05, 1)
model.major_ratio.range(1, 4)
model.scale.range(0.001, 0.004)
model.background.range(0, 0.01)

problem = FitProblem(Experiment(data=data, model=model), name="conalbumin")
