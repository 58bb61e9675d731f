"""Tables of signals, as logic analysers, simulators and spreadsheets write them. Dumps and captures share them."""
