"""What methods stand on: the run and its pace, and each problem's timing and costing."""
