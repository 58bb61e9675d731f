// Fails the run if an image of the core's memories is missing or has another size. $readmemh would only warn.
module pnt_memories ();
  localparam int TABLE_BITS = pnt_pkg::REFINE_PASSES > 0 ? pnt_pkg::REFINE_PASSES * pnt_pkg::REFINE_ERROR_BITS : 1;

  pnt_words #(.BITS(pnt_pkg::ROW_BITS)) u_rom ();
  pnt_words #(.BITS(TABLE_BITS)) u_table ();
  pnt_words #(.BITS(pnt_pkg::REFINE_WINDOW_BITS)) u_window ();

  initial begin
    u_rom.check_length("rom.mem", pnt_pkg::BANKS * pnt_pkg::BANK_ROWS);
    if (pnt_pkg::REFINE_PASSES > 0) begin
      u_table.check_length("refine_table.mem", pnt_pkg::REFINE_TABLE_COUNT << 2 * pnt_pkg::REFINE_CELL_BITS);
      u_window.check_length("refine_window.mem", pnt_pkg::REFINE_PASSES * pnt_pkg::REFINE_KINDS);
    end
  end
endmodule
