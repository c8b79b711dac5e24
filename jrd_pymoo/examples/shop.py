"""A made-up wholesaler of tea and coffee, whose sales end yesterday."""

from datetime import date, timedelta

import numpy as np

from ..basics.arrays import Columns

_DAYS = 546
# Its goods, the usual price, the pack, the lead time, the least order, the freight, and the value that makes it free.
_SUPPLIERS = {
    "Hill Tea Estates": ("Assam, Darjeeling, Earl Grey, Sencha, Rooibos, Camomile", 4.0, 12, 14, 1500, 0, None),
    "Harbour Roasters": ("Espresso, House blend, Decaf, Single origin", 7.5, 6, 7, 0, 45, 2500),
    "Orchard Preserves": ("Apricot jam, Marmalade, Honey, Lemon curd", 2.6, 12, 10, 400, 25, 900),
    "Tin and Paper": ("Filter papers, Tea caddy, Paper cups, Gift box", 1.8, 10, 21, 0, 0, None),
}
# By how much each size is dearer.
_SIZES = {"small": 1.0, "large": 1.8}
_ORDER_COST, _SEASON = 30, 0.25
_WEEKDAYS = np.array([1.1, 1.1, 1.1, 1.2, 1.5, 1.0, 0.0])
# Sales come in lumps: their variance is this many times their mean.
_DISPERSION = 3


def shop_tables(today: date) -> dict[str, Columns]:
    """Its items, suppliers, history and stock."""
    random = np.random.default_rng(7)
    goods = [
        (f"{name}, {size}", supplier, price * factor, pack, lead_days)
        for supplier, (names, price, pack, lead_days, *_) in _SUPPLIERS.items()
        for name in names.split(", ")
        for size, factor in _SIZES.items()
    ]
    descriptions, suppliers, prices, packs, lead_days = zip(*goods, strict=True)
    codes = [f"{supplier[:2].upper()}-{101 + number}" for number, supplier in enumerate(suppliers)]
    rates, days = random.lognormal(1.0, 0.9, len(codes)), [today - timedelta(back) for back in range(_DAYS, 0, -1)]
    winter = np.cos(2 * np.pi * np.array([day.timetuple().tm_yday for day in days]) / 365)
    means = np.outer((1 + _SEASON * winter) * _WEEKDAYS[[day.weekday() for day in days]], rates)
    sales = random.poisson(random.gamma(means / (_DISPERSION - 1), _DISPERSION - 1))
    on_days, items = np.nonzero(sales)
    _, _, _, _, least, freight, free = zip(*_SUPPLIERS.values(), strict=True)
    return {
        "items": {
            "item": codes,
            "description": descriptions,
            "supplier": suppliers,
            "unit_price": (random.uniform(0.8, 1.3, len(codes)) * prices).round(2).tolist(),
            "pack_size": packs,
            "lead_time_days": lead_days,
        },
        "suppliers": {
            "supplier": list(_SUPPLIERS),
            "order_cost": [_ORDER_COST] * len(_SUPPLIERS),
            "min_order_value": least,
            "freight_cost": freight,
            "free_freight_value": free,
        },
        "history": {
            "item": [codes[item] for item in items],
            "date": [days[row] for row in on_days],
            "quantity": sales[on_days, items].tolist(),
        },
        "stock": {
            "item": codes,
            "on_hand": (rates * np.array(lead_days) * random.uniform(0.9, 5, len(codes))).astype(int).tolist(),
        },
    }
