// The running sum of the magnitudes of the counted words. The larger part and half the smaller stand for a magnitude.
// first_i starts a new sum with that cycle's words. Latency 4 + ceil(log2(WORDS)).
module pnt_magnitude_sum #(
  parameter int WORDS    = 1,
  parameter int BITS     = 8,
  parameter int SUM_BITS = 16
) (
  input  logic                    clk_i,
  input  logic                    first_i,
  input  logic [       WORDS-1:0] counted_i,
  input  logic [WORDS*2*BITS-1:0] words_i,
  output logic [    SUM_BITS-1:0] sum_o
);
  localparam int LEVELS = $clog2(WORDS);
  localparam int TERM_BITS = BITS + 1;
  genvar word;

  wire [WORDS*TERM_BITS-1:0] magnitudes;
  generate for (word = 0; word < WORDS; word++) begin : g_word
    wire [BITS-1:0] re = words_i[2*word*BITS+:BITS], im = words_i[(2*word+1)*BITS+:BITS];
    logic [BITS-1:0] size_re, size_im, larger, smaller, magnitude;
    always_ff @(posedge clk_i) begin
      size_re   <= counted_i[word] ? (re ^ {BITS{re[BITS-1]}}) + BITS'(re[BITS-1]) : '0;
      size_im   <= counted_i[word] ? (im ^ {BITS{im[BITS-1]}}) + BITS'(im[BITS-1]) : '0;
      larger    <= size_re > size_im ? size_re : size_im;
      smaller   <= size_re > size_im ? size_im : size_re;
      magnitude <= larger + (smaller >> 1);
    end
    assign magnitudes[word*TERM_BITS+:TERM_BITS] = {1'b0, magnitude};
  end endgenerate

  logic first;
  logic [TERM_BITS+LEVELS-1:0] step;
  pnt_delay #(.CYCLES(3 + LEVELS)) u_first (.clk_i, .rst_i(1'b0), .data_i(first_i), .data_o(first));
  pnt_adder_tree #(.TERMS(WORDS), .IN_BITS(TERM_BITS), .OUT_BITS(TERM_BITS + LEVELS)) u_step (
    .clk_i, .terms_i(magnitudes), .sum_o(step)
  );

  wire unused_top = |step;
  always_ff @(posedge clk_i) sum_o <= (first ? '0 : sum_o) + SUM_BITS'(step);
endmodule
