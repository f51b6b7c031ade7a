"""The `weather` section."""

from typing import Any

from roofplan.site.hours import DAYS_IN_MONTH, MONTH_NAMES, monthly_means, monthly_sums
from roofplan.site.tables.weather import WeatherYear


def weather_section(weather: WeatherYear) -> dict[str, Any]:
    daily = {name: monthly_sums(getattr(weather, name)) / DAYS_IN_MONTH / 1000 for name in ("ghi", "dni", "dhi")}
    columns = {f"daily_{name}_kwh_m2": values for name, values in daily.items()}
    columns |= {"temperature_c": monthly_means(weather.temp_air), "wind_speed_m_s": monthly_means(weather.wind_speed)}
    return {
        "source": weather.source,
        "synthetic": weather.synthetic,
        "latitude": round(weather.latitude, 5),
        "longitude": round(weather.longitude, 5),
        "utc_offset_h": float(weather.utc_offset),
        **{f"{name}_kwh_m2": round(float(getattr(weather, name).sum()) / 1000, 2) for name in daily},
        "temperature_c": round(float(weather.temp_air.mean()), 2),
        "min_temperature_c": round(float(weather.temp_air.min()), 2),
        "max_temperature_c": round(float(weather.temp_air.max()), 2),
        "wind_speed_m_s": round(float(weather.wind_speed.mean()), 2),
        "wind_height_m": float(weather.wind_height),
        "monthly": [
            {"name": name} | {key: round(float(values[month]), 3) for key, values in columns.items()}
            for month, name in enumerate(MONTH_NAMES)
        ],
    }
