"""The `standoff calc` commands. Each hands its flags to the function of the same name in `standoff.calc`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from standoff.cli.console import flag, warn

app = typer.Typer(help="Run one model from flags.", no_args_is_help=True, rich_markup_mode=None)


AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Plot = Annotated[Path | None, flag("Also draw into a .png, .svg or .pdf file.", "FILE")]
Polarisation = Annotated[str | None, flag("vertical (the default) or horizontal.", "NAME")]
Gain = Annotated[str | None, flag("Antenna gain; default 0dBi.", "2.1dBi")]
Loss = Annotated[str | None, flag("A loss in the budget; default 0dB.", "2dB")]
KFactor = Annotated[float | None, flag("Refraction; default 4/3.", "1.333")]


def _run(context: typer.Context) -> None:
    from standoff import calc

    arguments = dict(context.params)
    as_json, plot = arguments.pop("as_json"), arguments.pop("plot")
    result = getattr(calc, str(context.command.name))(
        **{name: value for name, value in arguments.items() if value != ()}
    )
    if plot:
        result.plot(plot)
    warn(result["warnings"])
    print(json.dumps(dict(result), indent=1) if as_json else result)


@app.command()
def ghost(
    context: typer.Context,
    preset: Annotated[str | None, flag("A radar preset that fills in its figures.", "falcon-ii")] = None,
    frequency: Annotated[str | None, flag("In S, C or X band.", "5.5GHz")] = None,
    power: Annotated[str | None, flag("Transmitted; the paper takes the average.", "1.5kW")] = None,
    gain: Annotated[str | None, flag("Of the antenna, or give both beamwidths.", "28.38dBi")] = None,
    beamwidth_h: Annotated[str | None, flag("In azimuth.", "2.4deg")] = None,
    beamwidth_v: Annotated[str | None, flag("In elevation.", "25deg")] = None,
    sidelobe: Annotated[str | None, flag("Relative to the main lobe; default -30dB.", "-30dB")] = None,
    threshold: Annotated[str | None, flag("The weakest echo that is shown.", "-110dBm")] = None,
    tower_radius: Annotated[str | None, flag("Default 5m.", "5m")] = None,
    tower_height: Annotated[str | None, flag("Default 150m.", "150m")] = None,
    inside_type: Annotated[
        int | None, flag("IALA type of the ship in the farm (cases 1, 2); default 3.", "1-7")
    ] = None,
    outside_type: Annotated[
        int | None, flag("IALA type of the passing ship (cases 3, 4); default 7.", "1-7")
    ] = None,
    inside_spacing: Annotated[
        str | None, flag("Turbine to the ship in the farm; default 100m.", "100m")
    ] = None,
    outside_spacing: Annotated[str | None, flag("Turbine to the passing ship; default 500m.", "500m")] = None,
    turbine_spacing: Annotated[
        str | None, flag("Turbine to turbine (cases 5, 6); default 800m.", "800m")
    ] = None,
    radar_height: Annotated[str | None, flag("Above the sea, for the horizon; default 30m.", "30m")] = None,
    k_factor: KFactor = None,
    model: Annotated[str | None, flag("screening (the default) or bistatic.", "NAME")] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """How far a turbine must be from a marine radar to cast no ghost."""
    _run(context)


@app.command()
def ssr(
    context: typer.Context,
    turbine_range: Annotated[str, flag("From the radar.", "8km")],
    height: Annotated[str | None, flag("Of the aircraft above the radar; default 1000m.", "1000m")] = None,
    mode: Annotated[str | None, flag("S (the default) or AC.", "S")] = None,
    rcs: Annotated[str | None, flag("Of the turbine; default 35dBsm.", "35dBsm")] = None,
    power: Annotated[str | None, flag("Of the interrogator; default 2kW.", "2kW")] = None,
    gain: Annotated[str | None, flag("Of its antenna; default 27dBi.", "27dBi")] = None,
    sensitivity: Annotated[str | None, flag("Of its receiver; default -85dBm.", "-85dBm")] = None,
    transponder_power: Annotated[str | None, flag("Default 500W.", "500W")] = None,
    trigger_level: Annotated[str | None, flag("Of the transponder; default -77dBm.", "-77dBm")] = None,
    tower_diameter: Annotated[str | None, flag("For the shadow; default 6m.", "6m")] = None,
    shadow_loss: Annotated[str | None, flag("The loss that counts as shadow; default 3dB.", "3dB")] = None,
    snr: Annotated[str | None, flag("For the bit error rate; default 12dB.", "12dB")] = None,
    plot_height: Annotated[
        list[str] | None, flag("Heights to draw; default 1000m and 7000m.", "7000m")
    ] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Where one turbine disturbs secondary radar, in Mode S or A/C."""
    _run(context)


@app.command()
def vhf(
    context: typer.Context,
    frequency: Annotated[list[str], flag("Repeat it, or list with commas, for a table.", "72MHz")],
    tx_height: Annotated[list[str], flag("Above the surface; may be repeated.", "60ft")],
    rx_height: Annotated[list[str], flag("Above the surface; may be repeated.", "64ft")],
    max_loss: Annotated[str | None, flag("The greatest path loss, in place of the budget.", "125dB")] = None,
    polarisation: Polarisation = None,
    surface: Annotated[str | None, flag("sea (the default), fresh-water or land.", "NAME")] = None,
    wave_height: Annotated[str | None, flag("Significant wave height; default 0m.", "2m")] = None,
    k_factor: KFactor = None,
    power: Annotated[str | None, flag("Transmitter power.", "10W")] = None,
    tx_gain: Gain = None,
    rx_gain: Gain = None,
    tx_loss: Loss = None,
    rx_loss: Loss = None,
    atmosphere_loss: Loss = None,
    margin: Annotated[str | None, flag("Kept in reserve; default 0dB.", "10dB")] = None,
    coding_gain: Annotated[str | None, flag("Default 0dB.", "4dB")] = None,
    sensitivity: Annotated[str | None, flag("The least usable level.", "-115dBm")] = None,
    bandwidth: Annotated[str | None, flag("With --noise-figure, in place of --sensitivity.", "25kHz")] = None,
    noise_figure: Annotated[str | None, flag("Of the receiver, at 290 K.", "6dB")] = None,
    snr: Annotated[str | None, flag("Needed over that noise; default 0dB.", "12dB")] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Radio range over sea: two rays, and P.526 diffraction."""
    _run(context)


@app.command()
def path(
    context: typer.Context,
    frequency: Annotated[str, flag("From 100MHz to 50GHz.", "6.2GHz")],
    time: Annotated[str, flag("Share of the year for which the loss is not exceeded.", "0.01%")],
    tx_height: Annotated[str, flag("Above ground.", "35m")],
    rx_height: Annotated[str, flag("Above ground.", "60m")],
    profile: Annotated[Path | None, flag("Rows of km, ground m, cover m, zone (A1, A2, B).", "FILE")] = None,
    study: Annotated[Path | None, flag("Cut the profile from this study's terrain.", "FILE")] = None,
    tx: Annotated[str | None, flag("The transmitter, with --study.", "LAT,LON")] = None,
    rx: Annotated[str | None, flag("The receiver, with --study.", "LAT,LON")] = None,
    latitude: Annotated[float | None, flag("Of the path's centre; needed with --profile.", "49.5")] = None,
    delta_n: Annotated[float | None, flag("Refractivity lapse in the lowest km; default 45.", "45")] = None,
    n0: Annotated[float | None, flag("Refractivity at sea level; default 325.", "325")] = None,
    polarisation: Polarisation = None,
    tx_gain: Gain = None,
    rx_gain: Gain = None,
    tx_to_coast: Annotated[str | None, flag("Over land along the path; default far.", "3km")] = None,
    rx_to_coast: Annotated[str | None, flag("Over land along the path; default far.", "3km")] = None,
    pressure: Annotated[str | None, flag("Of dry air; default 1013hPa.", "1013hPa")] = None,
    temperature: Annotated[str | None, flag("Default 15C.", "15C")] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Path loss over terrain by ITU-R P.452-18."""
    _run(context)


@app.command()
def link(
    context: typer.Context,
    frequency: Annotated[str, flag("Of the link.", "6.2GHz")],
    length: Annotated[str, flag("Of the hop.", "70km")],
    outage: Annotated[str | None, flag("Allowed share of the worst month; default 0.01%.", "0.01%")] = None,
    model: Annotated[str | None, flag("legacy (the default) or p530-18.", "NAME")] = None,
    climate: Annotated[
        str | None, flag("legacy: lowland (the default), highland, lakes or coastal.", "NAME")
    ] = None,
    pl: Annotated[
        float | None, flag("legacy: % of time with gradients under -100 N/km; default 10.", "10")
    ] = None,
    log_k: Annotated[
        float | None, flag("p530-18: log of the geoclimatic factor; default -4.5.", "-4.5")
    ] = None,
    dn75: Annotated[float | None, flag("p530-18: the map's dN75; default 30.", "30")] = None,
    tx_altitude: Annotated[str | None, flag("Above sea level; default 100m.", "100m")] = None,
    rx_altitude: Annotated[str | None, flag("Above sea level; default 100m.", "100m")] = None,
    mean_ground: Annotated[str | None, flag("p530-18: along the path; default 0m.", "0m")] = None,
    modulation: Annotated[str | None, flag("4QAM to 1024QAM; default 64QAM.", "64QAM")] = None,
    coded: Annotated[
        bool | None, typer.Option("--coded/--uncoded", help="Default coded.", show_default=False)
    ] = None,
    i_over_n: Annotated[str | None, flag("Adds the margin lost and the error rate.", "-6dB")] = None,
    i_over_n_limit: Annotated[str | None, flag("In the protection ratio; default -6dB.", "-6dB")] = None,
    allowance: Annotated[str | None, flag("For several interferers; default 0dB.", "4dB")] = None,
    route_length: Annotated[
        str | None, flag("Of the route that the hop is part of; default 2500km.", "2500km")
    ] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """A microwave hop's fade margin, protection ratio and availability."""
    _run(context)
