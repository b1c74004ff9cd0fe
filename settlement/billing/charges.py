"""What the charges are called in documents and on pages."""

CHARGE_NAMES = {
    "energy": "Energy trading amount",
    "ex_ante": "Ex-ante energy",
    "ex_post": "Ex-post energy",
    "regulation_payment": "Regulating reserve",
    "regulation_recovery": "Recovery of regulating reserve",
    "contingency_payment": "Contingency reserve",
    "contingency_recovery": "Recovery of contingency reserve",
    "reserve_energy": "Reserve energy",
    "line_rental": "Line rental",
    "transmission_right": "Transmission rights",
    "nss_loss": "Surplus or deficit: loss",
    "nss_congestion": "Surplus or deficit: congestion",
    "nss_pro_rata": "Surplus or deficit: pro rata",
    "compensation": "Additional compensation",
    "compensation_recovery": "Recovery of compensation",
    "market_fee": "Market fee",
    "manual_adjustment": "Manual adjustments",
    "vat": "VAT",
}
