"""What the charges are called in documents and on pages."""

CHARGE_NAMES = {
    "energy": "Energy trading amount",
    "nss_loss": "Surplus or deficit: loss",
    "nss_congestion": "Surplus or deficit: congestion",
    "nss_pro_rata": "Surplus or deficit: pro rata",
    "compensation": "Additional compensation",
    "compensation_recovery": "Recovery of compensation",
    "market_fee": "Market fee",
    "manual_adjustment": "Manual adjustments",
    "vat": "VAT",
}
