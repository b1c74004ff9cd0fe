"""The settings of django-allauth and django-csp. Every command imports them, so they name classes and import none."""

ACCOUNT_ADAPTER = "office.web.signin.adapters.AccountAdapter"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_VERIFICATION = "none"  # only administrators set addresses
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "office.signin.password_links.LinkKeys"
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_REAUTHENTICATION_TIMEOUT = 10 * 60  # long enough to install an app
ACCOUNT_RATE_LIMITS = {
    "login_failed": "5/5m/key",  # for each user, and not for each address, which one office shares
    "reset_password": "20/m/ip,5/h/key",
}

MFA_ADAPTER = "office.web.signin.adapters.SecondFactorAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_FORMS = {
    "authenticate": "office.web.signin.code_views.SignInCodeForm",
    "reauthenticate": "office.web.signin.code_views.ConfirmingCodeForm",
}
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_ISSUER = "wesm"
MFA_TOTP_TOLERANCE = 1  # a phone's clock may be half a minute out

SOCIALACCOUNT_ADAPTER = "office.web.signin.single_sign_on.InvitedUsersAdapter"
SOCIALACCOUNT_LOGIN_ON_GET = True  # form-action would stop a form's redirect to the provider

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'", "'unsafe-eval'"],  # the theme's Alpine.js evaluates its attributes
        "style-src": ["'self'", "'unsafe-inline'"],  # the theme's colours are inline
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
