from shadowecon_core.cli import main

raise SystemExit(main())
