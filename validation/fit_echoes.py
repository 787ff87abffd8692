"""Fits the echo model's constants to the recorded sweeps, and again with each site left out.

Run it as `python validation/fit_echoes.py`, with the `sweeps` extra. It prints the constants to put into
`physics/turbine/typical_rcs.py`. Nothing is fitted by site.
"""

from dataclasses import dataclass, replace
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize

from field import Recording, brier, recordings
from filter_drop import filter_drops_db
from standoff.physics.decibels import from_db, to_db
from standoff.physics.spread import Spread
from standoff.physics.turbine.typical_rcs import FITTED, EchoConstants
from standoff.scene.echoes.typical import Lit, TurbineEchoes
from standoff.scene.scene import open_scene

SEA_LAPSES = (0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0)
# Rain, other clutter and errors in the registers flip about this share of observations, whatever the model says.
FLIPPED = 0.02


@dataclass(frozen=True)
class Prediction:
    """One recording's turbines, lit through one refraction."""

    recording: Recording
    model: TurbineEchoes
    lit: Lit

    def spread_dbm(self, constants: EchoConstants) -> Spread:
        return self.model.spread_dbm(self.model.cross_sections(self.lit, constants))

    def probability(self, constants: EchoConstants) -> np.ndarray:
        return self.spread_dbm(constants).chance_over(self.model.beam.sensitivity_dbm)

    def log_likelihood(self, constants: EchoConstants) -> float:
        """Of each echo or its absence, and of each measured level given that there was an echo.

        The turbines of a sweep share its weather and its calibration, so each sweep counts once, however many it has.
        """
        spread, seen = self.spread_dbm(constants), self.recording
        chance = FLIPPED + (1 - 2 * FLIPPED) * spread.chance_over(self.model.beam.sensitivity_dbm)
        of_levels = np.log(spread.density_per_db(seen.echo_dbm) / chance + 1e-9)
        of_echoes = np.log(np.where(seen.echo == 1, chance, 1 - chance))
        return float(np.mean(of_echoes + np.nan_to_num(of_levels)))


def predicted(recording: Recording, sea_lapse: float) -> Prediction:
    with (
        patch("standoff.scene.ground.climate.FITTED", replace(FITTED, sea_lapse=sea_lapse)),
        open_scene(recording.study) as scene,
    ):
        model = TurbineEchoes(scene, recording.study.radars[0])
        return Prediction(recording, model, model.lit())


def fitted(by_lapse: dict[float, list[Prediction]], drops_db: dict[str, np.ndarray]) -> EchoConstants:
    """Unfiltered echoes do not tell the body from the blades. What the radars' clutter filters took away does."""
    sites = {one.recording.site for one in by_lapse[SEA_LAPSES[0]]}
    drop_db = np.median(np.concatenate([drops for site, drops in drops_db.items() if site in sites]))
    body_over_blades_db = float(to_db(from_db(drop_db) - 1))
    tried = []
    for lapse, predictions in by_lapse.items():

        def constants(x, lapse=lapse):
            return EchoConstants(x[0], x[0] - body_over_blades_db, x[1], lapse)

        def cost(x, predictions=predictions, constants=constants):
            return -sum(one.log_likelihood(constants(x)) for one in predictions)

        best = minimize(cost, [25.0, 10.0], method="Nelder-Mead", options={"xatol": 0.05, "fatol": 1e-4})
        tried.append((best.fun, constants(best.x)))
    return min(tried, key=lambda pair: pair[0])[1]


def described(constants: EchoConstants) -> str:
    return ", ".join(f"{name}={value:.1f}" for name, value in vars(constants).items())


def main() -> None:
    sweeps = recordings()
    by_lapse = {lapse: [predicted(one, lapse) for one in sweeps] for lapse in SEA_LAPSES}
    sites = list(dict.fromkeys(one.site for one in sweeps))
    drops_db = {
        site: np.concatenate([filter_drops_db(one) for one in sweeps if one.site == site]) for site in sites
    }
    for site, drops in drops_db.items():
        if len(drops):
            print(f"{site}: the filter took {np.median(drops):.1f} dB, the median of {len(drops)} gates")
    print(f"FITTED = EchoConstants({described(fitted(by_lapse, drops_db))})\n")

    probabilities, echoes = [], []
    for site in sites:
        others = {
            lapse: [one for one in all_ if one.recording.site != site] for lapse, all_ in by_lapse.items()
        }
        constants = fitted(others, drops_db)
        print(f"Without {site}: {described(constants)}")
        for one in by_lapse[constants.sea_lapse]:
            if one.recording.site == site:
                probabilities.append(one.probability(constants))
                echoes.append(one.recording.echo)
                print(f"  {one.recording.folder.name}: Brier {brier(probabilities[-1], echoes[-1]):.3f}")
    print(
        f"All, each left out of its fit: Brier {brier(np.concatenate(probabilities), np.concatenate(echoes)):.3f}"
    )


if __name__ == "__main__":
    main()
