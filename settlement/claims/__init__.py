"""Claims for additional compensation (§8.3). Runs pin the approved ones, so this app sits below them."""
