"""A live page in one file: the server's share. assets/js/offline/ has the rest."""
